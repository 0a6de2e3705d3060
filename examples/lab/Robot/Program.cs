// Stands in for a lab's test harness. "list" prints the tests, and "run ID" takes as long as the test would.
// One test always fails, and so does any test that finds the flow meter in use or runs on the wrong robot.
var seconds = new Dictionary<string, double>
{
    ["safety/emergency stop"] = 0.2,
    ["safety/light curtain"] = 0.2,
    ["motion/home all axes"] = 0.4,
    ["motion/straight line"] = 0.5,
    ["motion/circle"] = 0.6,
    ["motion/full speed"] = 0.9,
    ["motion/heavy payload"] = 1.1,
    ["paint/flow at 100 ml/min"] = 0.5,
    ["paint/flow at 300 ml/min"] = 0.5,
    ["paint/flow at 600 ml/min"] = 0.6,
    ["paint/colour change"] = 0.8,
    ["paint/purge"] = 0.3,
    ["weld/spot"] = 0.4,
    ["weld/seam"] = 1.0,
    ["weld/wire feed"] = 0.3,
};

if (args is ["list"])
{
    Console.WriteLine(string.Join('\n', seconds.Keys));
    return 0;
}

if (args is not ["run", string test] || !seconds.TryGetValue(test, out double duration))
{
    return Fail("usage: Robot list | Robot run TEST");
}

string robot = Environment.GetEnvironmentVariable("WINNOW_AGENT") ?? "the bench";
if (LacksTool(robot, test))
{
    return Fail($"{robot} lacks the tool for this test");
}

try
{
    bool needsFlowMeter = test.StartsWith("paint/flow ", StringComparison.Ordinal);
    using FileStream? flowMeter = needsFlowMeter ? TakeFlowMeter() : null;
    Thread.Sleep(TimeSpan.FromSeconds(duration));
}
catch (IOException)
{
    return Fail("the flow meter is in use");
}

if (test == "weld/wire feed")
{
    return Fail($"{robot}: the wire feeds at 4.1 m/min, and should at 5.0");
}

return 0;

static bool LacksTool(string robot, string test)
{
    string group = test.Split('/')[0];
    return (group == "paint" && robot == "robot-3") || (group == "weld" && robot == "robot-1");
}

// A file that only one process can have open stands in for the meter.
static FileStream TakeFlowMeter()
{
    string path = Path.Join(AppContext.BaseDirectory, "flow-meter.lock");
    return new FileStream(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
}

static int Fail(string reason)
{
    Console.Error.WriteLine(reason);
    return 1;
}
