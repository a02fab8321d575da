using System.Numerics;
using System.Runtime.CompilerServices;
using FmriBayes.Models;

namespace FmriBayes.Inference;

/// <summary>
/// Moves a lattice's numbers into and out of a kernel's vectors. Two states take one plane, their log odds; more
/// states take a plane each.
/// </summary>
internal sealed class PackedFactors(LatticeFactors factors)
{
    /// <summary>The kernels keep a site's states on the stack.</summary>
    public const int MostStates = 256;

    public LatticeFactors Factors => factors;

    public CellLayout Layout { get; } = CellLayout.Of(factors.Lattice);

    public int States { get; } = factors.StateCount;

    public int Planes { get; } = factors.StateCount == 2 ? 1 : factors.StateCount;

    /// <summary>The unary log potentials, each site's shifted in double precision so that its best is 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Vector<float>[] Unary()
    {
        var packed = new Vector<float>[checked(Layout.Chunks.Length * Planes)];
        Span<float> lanes = Lanes.Floats(packed);
        int[] slots = Layout.Slots;
        ReadOnlySpan<double> first = factors.Unary(0).Span, second = factors.Unary(1).Span;
        for (int site = 0; Planes == 1 && site < slots.Length; site++)
        {
            double odds = second[site] - first[site];
            lanes[slots[site]] = double.IsNaN(odds) ? throw Impossible.Variable(site) : (float)odds;
        }

        double[] peaks = Planes == 1 ? [] : [.. first];
        for (int state = 1; state < Planes; state++)
        {
            System.Numerics.Tensors.TensorPrimitives.Max(peaks, factors.Unary(state).Span, peaks);
        }

        if (Array.IndexOf(peaks, double.NegativeInfinity) is >= 0 and int stuck)
        {
            throw Impossible.Variable(stuck);
        }

        for (int state = 0; Planes > 1 && state < Planes; state++)
        {
            ReadOnlySpan<double> plane = factors.Unary(state).Span;
            for (int site = 0; site < peaks.Length; site++)
            {
                lanes[Layout.Lane(site, Planes, state)] = (float)(plane[site] - peaks[site]);
            }
        }

        return packed;
    }

    /// <summary>
    /// Some numbers derived from each edge of a link: <paramref name="count"/> vectors if all its edges are alike, and
    /// otherwise that many for each chunk, 0 where there is no edge.
    /// </summary>
    /// <param name="link">The link.</param>
    /// <param name="count">The numbers for each edge.</param>
    /// <param name="derive">From the edge's log table, with the site's own state as the row, to those numbers.</param>
    public Vector<float>[] Tables(Link link, int count, Action<double[], double[]> derive)
    {
        double[] table = new double[States * States], derived = new double[count];
        if (factors.IsShared(link.Direction))
        {
            Derive(0);
            return Array.ConvertAll(derived, value => new Vector<float>((float)value));
        }

        var packed = new Vector<float>[checked(Layout.Chunks.Length * count)];
        Span<float> lanes = Lanes.Floats(packed);
        ReadOnlySpan<int> neighbors = link.Neighbors(factors.Lattice);
        for (int site = 0; site < neighbors.Length; site++)
        {
            if (neighbors[site] >= 0)
            {
                Derive(link.IsForward ? site : neighbors[site]);
                for (int entry = 0; entry < count; entry++)
                {
                    lanes[Layout.Lane(site, count, entry)] = (float)derived[entry];
                }
            }
        }

        return packed;

        void Derive(int from)
        {
            ReadOnlySpan<double> stored = factors.Table(link.Direction, from).Span;
            double peak = double.NegativeInfinity;
            foreach (double potential in stored)
            {
                peak = Math.Max(peak, potential);
            }

            for (int a = 0; a < States; a++)
            {
                for (int b = 0; b < States; b++)
                {
                    table[a * States + b] = stored[link.IsForward ? a * States + b : b * States + a] - peak;
                }
            }

            derive(double.IsFinite(peak) ? table : throw Impossible.Graph(), derived);
        }
    }

    /// <summary>Packed fields as a <see cref="Posterior"/> wants them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] LogBeliefs(Vector<float>[] fields)
    {
        if (Planes > 1)
        {
            return Unpack(fields);
        }

        int[] slots = Layout.Slots;
        ReadOnlySpan<float> lanes = Lanes.Floats(fields);
        double[] beliefs = GC.AllocateUninitializedArray<double>(2 * slots.Length);
        for (int site = 0; site < slots.Length; site++)
        {
            double odds = lanes[slots[site]];
            (beliefs[2 * site], beliefs[2 * site + 1]) = (double.MinNative(-odds, 0), double.MinNative(odds, 0));
        }

        return beliefs;
    }

    /// <summary>A vector for each chunk and state, as a value for each site and state.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Unpack(Vector<float>[] packed)
    {
        ReadOnlySpan<float> lanes = Lanes.Floats(packed);
        double[] values = GC.AllocateUninitializedArray<double>(checked(States * Layout.Slots.Length));
        for (int site = 0, entry = 0; entry < values.Length; site++)
        {
            for (int state = 0, lane = Layout.Lane(site, States, 0); state < States; state++)
            {
                values[entry++] = lanes[lane + state * Vector<float>.Count];
            }
        }

        return values;
    }
}
