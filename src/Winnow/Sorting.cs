namespace Winnow;

/// <summary>
/// Sorts places by their keys, and equal keys by place. The framework's sorts are generic, so they are compiled at each
/// start of the tool and run unoptimised for as long as a plan takes. This merge sort is compiled ahead of time.
/// </summary>
internal static class Sorting
{
    /// <summary>The places of the keys, from that of the least.</summary>
    public static int[] Order(long[] keys)
    {
        int[] order = new int[keys.Length];
        for (int place = 0; place < order.Length; place++)
        {
            order[place] = place;
        }

        int[] merged = new int[keys.Length];
        for (int width = 1; width < keys.Length; width *= 2)
        {
            for (int start = 0; start < keys.Length; start += 2 * width)
            {
                Merge(keys, order, merged, start, width);
            }

            (order, merged) = (merged, order);
        }

        return order;
    }

    /// <summary>The same for numbers, none of which may be NaN.</summary>
    public static int[] Order(double[] keys)
    {
        long[] wholes = new long[keys.Length];
        for (int place = 0; place < wholes.Length; place++)
        {
            // The bits of a number's size grow with it.
            long size = BitConverter.DoubleToInt64Bits(Math.Abs(keys[place]));
            wholes[place] = keys[place] < 0 ? -size : size;
        }

        return Order(wholes);
    }

    /// <summary>Merges the two sorted runs of this width that begin at the start.</summary>
    private static void Merge(long[] keys, int[] from, int[] to, int start, int width)
    {
        int middle = Math.Min(start + width, from.Length);
        int end = Math.Min(middle + width, from.Length);
        int left = start;
        int right = middle;
        for (int place = start; place < end; place++)
        {
            bool takesLeft = right == end || (left < middle && keys[from[left]] <= keys[from[right]]);
            to[place] = takesLeft ? from[left++] : from[right++];
        }
    }
}
