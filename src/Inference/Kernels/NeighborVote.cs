using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using FmriBayes.Models;

namespace FmriBayes.Inference;

/// <summary>
/// Synchronous ICM where there are two states and every edge has the same attractive table. A site then takes the
/// second state when enough of its neighbours have it, so a sweep only counts bytes, and is too short to share out.
/// </summary>
internal sealed class NeighborVote : IDisposable
{
    private readonly Scratch scratch = new();
    private readonly RowLayout layout;
    private readonly int siteCount;

    // A site takes the second state if twice its votes, plus its own state, exceed its bar: so a tie keeps the state.
    private readonly sbyte[] bars, bySite;
    private sbyte[] current, target;

    private NeighborVote(LatticeFactors factors, double perVote, double perNeighbor)
    {
        (layout, siteCount) = (RowLayout.Of(factors.Lattice), factors.Lattice.SiteCount);
        (current, target) = (scratch.Zeros<sbyte>(layout.CellCount), scratch.Zeros<sbyte>(layout.CellCount));
        (bars, bySite) = (scratch.Dirty<sbyte>(layout.CellCount), scratch.Dirty<sbyte>(siteCount));
        int[] wide = scratch.Dirty<int>(siteCount);
        FindBars(factors, perVote, perNeighbor, wide);
        bars.AsSpan(0, layout.CellCount).Fill(sbyte.MaxValue);
        Scatter(wide.AsSpan(0, siteCount), bars);
    }

    /// <summary>Null for any other graph.</summary>
    public static NeighborVote? TryCreate(FactorGraph graph)
    {
        if (graph.Compact is not { StateCount: 2 } factors)
        {
            return null;
        }

        ReadOnlySpan<double> table = factors.Table(0).Span;
        for (int direction = 0; direction < factors.Lattice.Directions.Count; direction++)
        {
            if (!factors.IsShared(direction) || !factors.Table(direction).Span.SequenceEqual(table))
            {
                return null;
            }
        }

        double perNeighbor = table[2] - table[0], perVote = table[3] - table[1] - perNeighbor;
        return table[1] == table[2] && perVote > 0 && double.IsFinite(perVote)
            ? new NeighborVote(factors, perVote, perNeighbor)
            : null;
    }

    public void Start(int[] labels) => Scatter(labels, current);

    /// <summary>Gives the number of labels moved, and 0 if the result is that of two sweeps ago.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double Change, double Return) Sweep()
    {
        int[] jumps = layout.Jumps;
        int moved = 0;
        Vector<sbyte> back = default;
        foreach (int cell in layout.Chunks)
        {
            // The layout's margins keep every neighbour's cell inside the array.
            ref sbyte here = ref current[cell];
            Vector<sbyte> ahead = default, behind = default, old = Vector.LoadUnsafe(ref here);
            foreach (int jump in jumps)
            {
                ahead += Vector.LoadUnsafe(ref Unsafe.Add(ref here, jump));
                behind += Vector.LoadUnsafe(ref Unsafe.Subtract(ref here, jump));
            }

            Vector<sbyte> votes = ahead + behind;
            Vector<sbyte> state = -Vector.GreaterThan(votes + votes + old, new Vector<sbyte>(bars, cell));
            moved += Vector.Count(state ^ old, (sbyte)1);
            back |= state ^ new Vector<sbyte>(target, cell);
            state.CopyTo(target, cell);
        }

        (current, target) = (target, current);
        return (moved, back == default ? 0 : 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int[] Labels()
    {
        foreach (var (site, cell, length) in layout.Runs)
        {
            current.AsSpan(cell, length).CopyTo(bySite.AsSpan(site));
        }

        int[] labels = GC.AllocateUninitializedArray<int>(siteCount);
        TensorPrimitives.ConvertTruncating<sbyte, int>(bySite.AsSpan(0, siteCount), labels);
        return labels;
    }

    public void Dispose() => scratch.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindBars(LatticeFactors factors, double perVote, double perNeighbor, Span<int> wide)
    {
        ReadOnlySpan<double> first = factors.Unary(0).Span, second = factors.Unary(1).Span;
        Span<double> buffer = stackalloc double[512];
        Span<float> narrow = stackalloc float[buffer.Length];
        for (int start = 0; start < siteCount; start += buffer.Length)
        {
            // The votes at which the log odds, second − first + perVote × votes + perNeighbor × degree, are 0.
            Span<double> even = buffer[..Math.Min(buffer.Length, siteCount - start)];
            TensorPrimitives.Subtract(first.Slice(start, even.Length), second.Slice(start, even.Length), even);
            if (TensorPrimitives.IsNaNAny<double>(even))
            {
                throw Impossible.Variable(start + even.IndexOf(double.NaN));
            }

            TensorPrimitives.Divide(even, perVote, even);
            TensorPrimitives.MultiplyAdd(layout.Degrees.AsSpan(start, even.Length), -perNeighbor / perVote, even, even);
            foreach (ref Vector<double> votes in MemoryMarshal.Cast<double, Vector<double>>(buffer))
            {
                votes = Vector.ClampNative(votes, new(-1), new(30));
                votes = Vector.Floor(votes) + Vector.Ceiling(votes);
            }

            TensorPrimitives.ConvertTruncating<double, float>(even, narrow);
            TensorPrimitives.ConvertToIntegerNative<float, int>(narrow[..even.Length], wide[start..]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Scatter(ReadOnlySpan<int> values, sbyte[] cells)
    {
        TensorPrimitives.ConvertTruncating<int, sbyte>(values, bySite);
        foreach (var (site, cell, length) in layout.Runs)
        {
            bySite.AsSpan(site, length).CopyTo(cells.AsSpan(cell));
        }
    }
}
