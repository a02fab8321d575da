using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FmriBayes.Models;

namespace FmriBayes.Inference;

/// <summary>Arithmetic on tables that hold one array over the sites for each state.</summary>
internal static class SitePlanes
{
    /// <summary>Sites in a piece of work: a few planes of this length stay in the cache.</summary>
    public const int BlockSize = 2048;

    public static double[][] Create(int states, int sites) =>
        [.. Enumerable.Range(0, states).Select(_ => new double[sites])];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double[][] Of(Posterior posterior)
    {
        double[][] planes = Create(posterior.Graph.StateCount(0), posterior.Graph.VariableCount);
        for (int site = 0; site < planes[0].Length; site++)
        {
            ReadOnlySpan<double> marginal = posterior.Marginal(site);
            for (int state = 0; state < marginal.Length; state++)
            {
                planes[state][site] = marginal[state];
            }
        }

        return planes;
    }

    /// <summary>Each state's unary potential plus its pairwise ones, averaged over the neighbours' states.</summary>
    public static double[][] LocalPotentials(FactorGraph graph, double[][] probabilities, int threads)
    {
        LatticeFactors factors = graph.Compact
            ?? throw new ModelException("A pseudo-likelihood needs priors with unary and neighbour factors only.");
        double[][] local = [.. Enumerable.Range(0, factors.StateCount).Select(state => factors.Unary(state).ToArray())];
        Work.Blocks(graph.VariableCount, BlockSize, threads, (start, length) =>
        {
            for (int direction = 0; direction < factors.Lattice.Directions.Count; direction++)
            {
                AddNeighbors(factors, direction, forward: true, probabilities, local, start, length);
                AddNeighbors(factors, direction, forward: false, probabilities, local, start, length);
            }
        });
        return local;
    }

    /// <summary>Turns log potentials into probabilities in place; gives the sum of the log normalisers.</summary>
    public static double Normalize(double[][] planes)
    {
        double[] peak = [.. planes[0]], total = new double[peak.Length];
        foreach (double[] plane in planes.Skip(1))
        {
            TensorPrimitives.Max<double>(peak, plane, peak);
        }

        foreach (double[] plane in planes)
        {
            TensorPrimitives.Subtract<double>(plane, peak, plane);

            // Below this the vector exponential falls back to a slow path, and the result is nothing beside 1.
            TensorPrimitives.Max<double>(plane, -100.0, plane);
            TensorPrimitives.Exp<double>(plane, plane);
            TensorPrimitives.Add<double>(total, plane, total);
        }

        foreach (double[] plane in planes)
        {
            TensorPrimitives.Divide<double>(plane, total, plane);
        }

        TensorPrimitives.Log<double>(total, total);
        return TensorPrimitives.Sum<double>(total) + TensorPrimitives.Sum<double>(peak);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddNeighbors(
        LatticeFactors factors, int direction, bool forward, double[][] means, double[][] local, int start, int length)
    {
        int count = factors.StateCount;
        bool shared = factors.IsShared(direction);
        ReadOnlySpan<int> others = forward ? factors.Lattice.Forward(direction) : factors.Lattice.Backward(direction);
        for (int entry = 0; entry < count * count; entry++)
        {
            double[] target = local[forward ? entry / count : entry % count];
            double[] source = means[forward ? entry % count : entry / count];
            double potential = factors.Table(direction).Span[entry];
            for (int site = start; site < start + length && (potential != 0 || !shared); site++)
            {
                // A neighbour's impossible state adds nothing, even where its potential is −∞.
                if (others[site] is >= 0 and int other && source[other] > 0)
                {
                    target[site] += source[other]
                        * (shared ? potential : factors.Table(direction, forward ? site : other).Span[entry]);
                }
            }
        }
    }
}
