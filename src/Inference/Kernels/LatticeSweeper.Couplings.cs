using System.Numerics;
using System.Runtime.CompilerServices;

namespace FmriBayes.Inference;

internal sealed partial class LatticeSweeper
{
    private bool hasForbiddenEntries;

    // With two states: what the neighbours add to each site's log odds while they are all in the first state.
    private Vector<float>[] offsets = [];

    // Links with one and the same table form one coupling, whose neighbours are summed before it is applied.
    private Coupling[] Couplings()
    {
        List<Coupling> all = [];
        offsets = new Vector<float>[planes == 1 ? unary.Length : 0];
        foreach (var (index, link) in layout.Links.Index())
        {
            bool isShared = packed.Factors.IsShared(link.Direction);
            Vector<float>[] table = packed.Tables(link, planes == 1 ? 2 : planes * planes, Soften);
            if (isShared && table.All(entry => entry == Vector<float>.Zero))
            {
                continue;
            }

            int twin = all.FindIndex(other => isShared && other.Stride == 0 && other.Table.SequenceEqual(table));
            if (twin < 0)
            {
                all.Add(new Coupling([index], table, isShared ? 0 : table.Length / layout.Chunks.Length));
            }
            else
            {
                all[twin] = all[twin] with { Links = [.. all[twin].Links, index] };
            }
        }

        foreach (Coupling coupling in planes == 1 ? all : [])
        {
            AddOffsets(coupling);
        }

        return [.. all];
    }

    private void Soften(double[] table, double[] derived)
    {
        foreach (ref double potential in table.AsSpan())
        {
            hasForbiddenEntries |= double.IsNegativeInfinity(potential);
            potential = Softened(potential);
        }

        if (planes > 1)
        {
            table.CopyTo(derived, 0);
            return;
        }

        // The log odds gain derived[0] × the neighbour's probability of the second state, plus derived[1].
        (derived[0], derived[1]) = (table[3] - table[1] - (table[2] - table[0]), table[2] - table[0]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddOffsets(Coupling coupling)
    {
        foreach (var (first, end, jumps) in layout.Blocks)
        {
            for (int chunk = first; chunk < end; chunk++)
            {
                offsets[chunk] += coupling.Table[chunk * coupling.Stride + 1]
                    * coupling.Sum(layout.Present, layout.Chunks[chunk], jumps);
            }
        }
    }

    /// <param name="Links">Which of the layout's links.</param>
    /// <param name="Table">Their table.</param>
    /// <param name="Stride">The vectors for each chunk; 0 if all chunks share one table.</param>
    private sealed record Coupling(int[] Links, Vector<float>[] Table, int Stride)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector<float> Sum(float[] cells, int cell, int[] jumps)
        {
            int[] links = Links;
            Vector<float> even = default, odd = default;
            int next = 0;
            for (; next + 1 < links.Length; next += 2)
            {
                even += Lanes.Load(cells, cell + jumps[links[next]]);
                odd += Lanes.Load(cells, cell + jumps[links[next + 1]]);
            }

            return next < links.Length ? even + odd + Lanes.Load(cells, cell + jumps[links[next]]) : even + odd;
        }
    }
}
