using System.Runtime.CompilerServices;
using FmriBayes.Models;

namespace FmriBayes.Inference;

/// <summary>Minus the mean-field free energy, in double precision.</summary>
internal static class FreeEnergy
{
    /// <summary>
    /// The expected log potential plus the entropy, were the marginals independent. It is at most log Z.
    /// </summary>
    public static double LowerBound(Posterior posterior)
    {
        FactorGraph graph = posterior.Graph;
        double sum = graph.Compact is { } compact
            ? Expected(compact, posterior)
            : graph.Factors.Sum(factor => Expected(factor, posterior, 0, 0));
        for (int variable = 0; variable < graph.VariableCount; variable++)
        {
            foreach (double chance in posterior.Marginal(variable))
            {
                sum -= Weighted(chance, Math.Log(chance));
            }
        }

        return sum;
    }

    private static double Weighted(double chance, double log) => chance > 0 ? chance * log : 0;

    private static double Expected(Factor factor, Posterior posterior, int depth, int entry)
    {
        if (depth == factor.Scope.Count)
        {
            return factor.LogTable.Span[entry];
        }

        ReadOnlySpan<double> chances = posterior.Marginal(factor.Scope[depth]);
        double sum = 0;
        for (int state = 0; state < chances.Length; state++)
        {
            sum += Weighted(chances[state], Expected(factor, posterior, depth + 1, entry * chances.Length + state));
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Expected(LatticeFactors factors, Posterior posterior)
    {
        int states = factors.StateCount;
        double[][] chances = [.. Enumerable.Range(0, states).Select(state => posterior.Probabilities(state))];
        double sum = 0;
        for (int state = 0; state < states; state++)
        {
            ReadOnlySpan<double> unary = factors.Unary(state).Span;
            for (int site = 0; site < unary.Length; site++)
            {
                sum += Weighted(chances[state][site], unary[site]);
            }
        }

        for (int direction = 0; direction < factors.Lattice.Directions.Count; direction++)
        {
            ReadOnlySpan<int> next = factors.Lattice.Forward(direction);
            bool isShared = factors.IsShared(direction);
            for (int entry = 0; entry < states * states; entry++)
            {
                double[] own = chances[entry / states], other = chances[entry % states];
                double shared = factors.Table(direction).Span[entry];
                for (int site = 0; site < next.Length && !(isShared && shared == 0); site++)
                {
                    if (next[site] >= 0)
                    {
                        double potential = isShared ? shared : factors.Table(direction, site).Span[entry];
                        sum += Weighted(own[site] * other[next[site]], potential);
                    }
                }
            }
        }

        return sum;
    }
}
