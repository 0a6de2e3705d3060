namespace Winnow.Tests.Runners.Conformance;

public sealed class VitestConformance()
    : NodeConformance("vitest", "import fs from 'fs'; import { test } from 'vitest';")
{
    protected override string Adjust(string config) =>
        config.Replace("# args = [\"--project=unit\"]", "args = [\"--pool=threads\"]");
}
