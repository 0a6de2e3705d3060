using Winnow.Analog.Netlists;
using Winnow.Text;

namespace Winnow.Analog.Simulation;

/// <summary>Checks that every node has a path to ground, without which its voltage is undetermined.</summary>
internal static class Grounding
{
    public static void Require(Element[] elements)
    {
        HashSet<string> grounded = GroundedNodes(elements);
        foreach (Element element in elements)
        {
            string? floating = Array.Find(element.Nodes, node => !grounded.Contains(node));
            if (floating is not null)
            {
                throw element.Place.Error(
                    $"the node {Wording.Quote(floating)} of {element.Name} is floating",
                    "give it a path to ground, which is node 0"
                );
            }
        }
    }

    /// <summary>A depth-first search from ground. A part links its first two nodes; any others only sense.</summary>
    private static HashSet<string> GroundedNodes(Element[] elements)
    {
        Element[] links = Array.FindAll(elements, part => part.Kind is not (Kinds.CurrentSource or Kinds.Coupling));
        ILookup<string, string> forward = links.ToLookup(link => link.Nodes[0], link => link.Nodes[1]);
        ILookup<string, string> backward = links.ToLookup(link => link.Nodes[1], link => link.Nodes[0]);

        HashSet<string> reached = [Circuit.Ground];
        var frontier = new Stack<string>(reached);
        while (frontier.TryPop(out string? node))
        {
            foreach (string neighbour in forward[node].Concat(backward[node]))
            {
                if (reached.Add(neighbour))
                {
                    frontier.Push(neighbour);
                }
            }
        }

        return reached;
    }
}
