using FmriBayes.Inference;
using FmriBayes.Models;
using MathNet.Numerics.Distributions;

namespace FmriBayes.Extension.Tests;

public sealed class NewLikelihoodTests
{
    [Fact]
    public void A_new_learnable_likelihood_recovers_its_rates_and_never_lowers_the_bound()
    {
        var random = new Random(0);
        int[] counts = [.. Block.Truth.Select(active => Poisson.Sample(random, 2 + 7 * active))];
        Model model = Model.Over(Block.Lattice()).Observe(new Counts(counts, [1, 4])).Prior(Prior.Ising(0.8));

        EmFit fit = new ExpectationMaximization(new MeanField()).Fit(model);

        // Three standard errors, at 1,392 and 144 sites.
        Assert.True(fit.Converged);
        Assert.Equal(2, fit.Term<Counts>().Rates[0], 0.12);
        Assert.Equal(9, fit.Parameters["rate 1"], 0.75);
        double[] bounds = [.. fit.Trace.Select(step => step.Objective!.Value.Value)];
        Assert.All(bounds.Zip(bounds.Skip(1)), pair => Assert.True(pair.Second > pair.First - 1e-4));
    }

    private sealed record Counts(int[] Observed, double[] Rates) : ILearnableLikelihood
    {
        public IReadOnlyDictionary<string, double> Parameters =>
            Rates.Index().ToDictionary(rate => $"rate {rate.Index}", rate => rate.Item);

        public void AddTo(GraphBuilder graph) =>
            graph.AddUnary((site, state) => Poisson.PMFLn(Rates[state], Observed[site]));

        public ILearnableLikelihood Update(Expectation expectation) =>
            this with { Rates = [.. Rates.Select((_, state) => Mean(expectation.Probabilities(state).ToArray()))] };

        private double Mean(double[] weights) =>
            weights.Zip(Observed, (weight, count) => weight * count).Sum() / weights.Sum();
    }
}
