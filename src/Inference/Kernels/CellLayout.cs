using System.Numerics;
using System.Runtime.CompilerServices;
using FmriBayes.Models;

namespace FmriBayes.Inference;

/// <summary>
/// Where a lattice's sites lie in a kernel's arrays. The parities of a site's coordinates give it one of eight colours,
/// and each colour has a padded box of cells. A neighbour is then a fixed number of cells away, of another colour, so
/// a chunk (one vector of consecutive cells) is updated with plain loads. Only chunks that hold a site are visited.
/// </summary>
internal sealed class CellLayout
{
    // Colours of even parity come first, which is the red-black order where only faces are joined.
    private static readonly int[] ColorOrder = [0, 3, 5, 6, 1, 2, 4, 7];
    private static readonly ConditionalWeakTable<Lattice, CellLayout> Known = [];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private CellLayout(Lattice lattice)
    {
        int width = Vector<float>.Count;
        int[] x = new int[lattice.SiteCount], y = new int[x.Length], z = new int[x.Length];
        for (int site = 0; site < x.Length; site++)
        {
            (x[site], y[site], z[site]) = lattice.PositionOf(site);
        }

        // One spare cell after each row, and one spare row after each slice, pad both sides.
        int left = x.Min() / 2, front = y.Min() / 2, bottom = z[0] / 2;
        int row = x.Max() / 2 - left + 2, slice = checked(row * (y.Max() / 2 - front + 2));
        int margin = slice + row + 1 + width, box = checked(slice * (z[^1] / 2 - bottom + 1) + margin);
        Present = new float[checked(8 * box + margin)];
        (Cells, Slots, Order) = (new int[x.Length], new int[x.Length], new int[x.Length]);
        var byColor = Array.ConvertAll(ColorOrder, _ => new List<int>());
        for (int site = 0; site < x.Length; site++)
        {
            int color = (x[site] & 1) + 2 * (y[site] & 1) + 4 * (z[site] & 1);
            Cells[site] = margin + color * box
                + (x[site] / 2 - left) + row * (y[site] / 2 - front) + slice * (z[site] / 2 - bottom);
            Present[Cells[site]] = 1;
            byColor[color].Add(site);
        }

        Links = [.. lattice.Directions.Index().Where(item => lattice.Forward(item.Index).ContainsAnyExcept(-1))
            .SelectMany(item => new Link[] { new(item.Index, true), new(item.Index, false) })];
        List<int> chunks = [];
        List<Block> blocks = [];
        List<int> phases = [0];
        int placed = 0, blockSize = 4096 / width;
        foreach (int color in ColorOrder)
        {
            int first = chunks.Count;
            foreach (int site in byColor[color])
            {
                if (chunks.Count == first || Cells[site] >= chunks[^1] + width)
                {
                    chunks.Add(Cells[site]);
                }

                (Slots[site], Order[placed++]) = ((chunks.Count - 1) * width + Cells[site] - chunks[^1], site);
            }

            Jumps[color] = Array.ConvertAll(Links, link => Jump(color, link));
            for (; first < chunks.Count; first += blockSize)
            {
                blocks.Add(new Block(first, Math.Min(chunks.Count, first + blockSize), color));
            }

            if (color is 6 or 7 || lattice.Neighborhood is not (Neighborhood.Faces or Neighborhood.Plane4))
            {
                // In order through space, so that a thread's stretch of every phase is the same slab.
                blocks.Sort(phases[^1], blocks.Count - phases[^1], Comparer<Block>.Create((a, b) =>
                    (chunks[a.First] - a.Color * box, a.Color).CompareTo((chunks[b.First] - b.Color * box, b.Color))));
                phases.Add(blocks.Count);
            }
        }

        (Chunks, Blocks, Phases) = ([.. chunks], [.. blocks], [.. phases]);

        int Jump(int color, Link link)
        {
            Offset step = lattice.Directions[link.Direction];
            int sign = link.IsForward ? 1 : -1;
            int i = (color & 1) + sign * step.X, j = (color >> 1 & 1) + sign * step.Y, k = (color >> 2) + sign * step.Z;
            return ((i & 1) + 2 * (j & 1) + 4 * (k & 1) - color) * box + (i >> 1) + row * (j >> 1) + slice * (k >> 1);
        }
    }

    /// <summary>For each cell, 1 if it is a site and 0 if not.</summary>
    public float[] Present { get; }

    /// <summary>Each site's cell.</summary>
    public int[] Cells { get; }

    /// <summary>Each site's place in an array that holds one vector for each chunk.</summary>
    public int[] Slots { get; }

    /// <summary>The sites in the order of a sequential sweep.</summary>
    public int[] Order { get; }

    /// <summary>The ways to a neighbour. Links 2i and 2i + 1 are opposite.</summary>
    public Link[] Links { get; }

    /// <summary>For each colour, how many cells away each link's neighbour is.</summary>
    public int[][] Jumps { get; } = new int[ColorOrder.Length][];

    /// <summary>For each chunk, its sites' numbers of neighbours.</summary>
    public Vector<float>[] Degrees => field ??= CountNeighbors();

    /// <summary>Each chunk's first cell.</summary>
    public int[] Chunks { get; }

    /// <summary>The pieces of work.</summary>
    public Block[] Blocks { get; }

    /// <summary>Blocks Phases[i] to Phases[i + 1] − 1 hold no two neighbours, so they can be updated at once.</summary>
    public int[] Phases { get; }

    public static CellLayout Of(Lattice lattice) => Known.GetValue(lattice, key => new CellLayout(key));

    /// <summary>The float index of a site's lane, in an array with <paramref name="planes"/> vectors a chunk.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Lane(int site, int planes, int plane)
    {
        int lane = Slots[site] & (Vector<float>.Count - 1);
        return (Slots[site] - lane) * planes + plane * Vector<float>.Count + lane;
    }

    private Vector<float>[] CountNeighbors()
    {
        var degrees = new Vector<float>[Chunks.Length];
        foreach (var (first, end, color) in Blocks)
        {
            for (int chunk = first; chunk < end; chunk++)
            {
                degrees[chunk] = Lanes.SumAround(Present, Chunks[chunk], Jumps[color]);
            }
        }

        return degrees;
    }
}

/// <summary>One of a lattice's directions, along it or against it.</summary>
internal readonly record struct Link(int Direction, bool IsForward)
{
    public ReadOnlySpan<int> Neighbors(Lattice lattice) =>
        IsForward ? lattice.Forward(Direction) : lattice.Backward(Direction);

    /// <summary>The log potential of the edge from a site in state a to its neighbour in state b.</summary>
    public double Potential(LatticeFactors factors, int site, int neighbor, int a, int b) => IsForward
        ? factors.Table(Direction, site).Span[a * factors.StateCount + b]
        : factors.Table(Direction, neighbor).Span[b * factors.StateCount + a];
}

/// <summary>Consecutive chunks of one colour.</summary>
internal readonly record struct Block(int First, int End, int Color);
