using FmriBayes.Models;
using MathNet.Numerics.Distributions;

namespace FmriBayes.Inference.Tests;

public class ExpectationMaximizationTests
{
    private static readonly ExpectationMaximization Variational = new(new MeanField());

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void At_temperature_one_the_objective_never_falls(bool exact)
    {
        for (int seed = 0; seed < 25; seed++)
        {
            var random = new Random(seed);
            int states = random.Next(2, 4), side = exact ? 2 : 9;
            var lattice = new Lattice(side, 3, 1, random.Next(2) == 0 ? Neighborhood.Plane4 : Neighborhood.Plane8);
            float[] values = Noisy([.. Enumerable.Range(0, lattice.SiteCount).Select(_ => random.Next(3) * 1.5)], seed);
            Model model = Model.Over(lattice).States(states)
                .Observe(new LearnableGaussian(values, Normal.Samples(random, 1, 2).Take(states).ToArray())
                {
                    MinDeviation = 0.2,
                })
                .Prior(Prior.Potts(random.NextDouble() * 1.5));
            var em = new ExpectationMaximization(exact ? new Enumeration() : new MeanField());

            EmFit fit = (em with { MaxIterations = 15, AnnealingIterations = seed % 3 }).Fit(model);

            double[] trace =
                [.. fit.Trace.Where(step => step.Temperature == 1).Select(step => step.Objective!.Value.Value)];
            Assert.Equal(exact ? EmObjectiveKind.Exact : EmObjectiveKind.LowerBound, fit.Objective!.Value.Kind);
            Assert.All(
                trace.Zip(trace.Skip(1)), pair => Assert.True(pair.Second >= pair.First - 1e-4, $"{seed}: {pair}"));
            Assert.True(trace[^1] > trace[0]);
        }
    }

    [Fact]
    public void With_a_learned_prior_the_exact_objective_is_the_log_marginal_likelihood()
    {
        float[] values = [0.1f, -0.4f, 2.2f, 1.7f];
        Model model = Model.Over(new Lattice(4, 1, 1))
            .Observe(Likelihood.Gaussian(values, [0, 2]))
            .Prior(new LearnablePotts(0.7));

        EmFit fit = new ExpectationMaximization(new Enumeration()) { MaxIterations = 0 }.Fit(model);

        // A chain is a Markov chain that keeps its state with probability e^β / (1 + e^β).
        double keep = 1 / (1 + Math.Exp(-0.7));
        double evidence = Enumerable.Range(0, 16).Sum(bits => Enumerable.Range(0, 4).Aggregate(1.0, (product, site) =>
            product * Normal.PDF(2 * (bits >> site & 1), 1, values[site])
            * (site == 0 ? 0.5 : (bits >> site & 1) == (bits >> (site - 1) & 1) ? keep : 1 - keep)));
        Assert.Equal(Math.Log(evidence), fit.Objective!.Value.Value, 1e-10);
    }

    [Fact]
    public void Without_coupling_the_pseudo_likelihood_is_that_of_a_mixture()
    {
        float[] values = Noisy([0, 0, 2, 0, 2, 0], 1);
        Model model = Model.Over(new Lattice(3, 2, 1))
            .Observe(Likelihood.Gaussian(values, [0, 2]))
            .Prior(new LearnablePotts(0))
            .Prior(Prior.Field([0, Math.Log(0.25)]));

        EmObjective objective = (Variational with { MaxIterations = 0 }).Fit(model).Objective!.Value;

        Assert.Equal(EmObjectiveKind.PseudoLikelihood, objective.Kind);
        double expected = values.Sum(value => Math.Log(0.8 * Normal.PDF(0, 1, value) + 0.2 * Normal.PDF(2, 1, value)));
        Assert.Equal(expected, objective.Value, 1e-10);
    }

    [Theory]
    [InlineData(2, 0.4)]
    [InlineData(2, 0.8)]
    [InlineData(3, 0.6)]
    [InlineData(3, 0.9)]
    public void Beta_is_learned_within_a_fifth_on_draws_from_a_Potts_prior(int states, double beta)
    {
        var lattice = new Lattice(64, 64, 1, Neighborhood.Plane4);
        int[] labels = Draw(lattice, states, beta, (_, _) => 0);
        double[] means = [.. Enumerable.Range(0, states).Select(state => 4.0 * state)];
        Model model = Model.Over(lattice).States(states)
            .Observe(new LearnableGaussian(Noisy([.. labels.Select(label => means[label])], 2), means))
            .Prior(new LearnablePotts(0.1));

        EmFit fit = Variational.Fit(model);

        Assert.True(fit.Converged);
        Assert.InRange(fit.Term<LearnablePotts>().Beta, 0.8 * beta, 1.2 * beta);
    }

    [Fact]
    public void Each_group_learns_its_own_field_beside_a_fixed_prior_and_at_any_thread_count()
    {
        var lattice = new Lattice(128, 96, 1, Neighborhood.Plane4);
        int[] groups = [.. Enumerable.Range(0, lattice.SiteCount).Select(site => site % 128 / 64)];
        int[] labels = Draw(lattice, 2, 0.5, (site, state) => state * (groups[site] == 0 ? -0.6 : 0.2));
        Model model = Model.Over(lattice)
            .Observe(Likelihood.Gaussian(Noisy([.. labels.Select(label => 6.0 * label)], 3), [0, 6]))
            .Prior(Prior.Ising(0.2, field: 1))
            .Prior(new LearnablePotts(0) { Fields = [[0, 0], [0, 0]], Groups = groups });

        EmFit fit = Variational.Fit(model, new() { Threads = 1 });

        Assert.Equal(0.3, fit.Parameters["beta"], 0.06);
        Assert.Equal(-1.6, fit.Parameters["field 1 in group 0"], 0.15);
        Assert.Equal(-0.8, fit.Parameters["field 1 in group 1"], 0.15);
        Assert.Equal(fit.Parameters, Variational.Fit(model, new() { Threads = 3 }).Parameters);
    }

    [Fact]
    public void Terms_on_one_attribute_learn_what_they_would_alone()
    {
        var lattice = new Lattice(20, 20, 1, Neighborhood.Plane4);
        StateSpace activation = new("rest", "active"), tissue = new("gray", "white", "fluid");
        float[] values = Noisy([.. Draw(lattice, 2, 0.7, (_, _) => 0).Select(label => 3.0 * label)], 4);
        var likelihood = new LearnableGaussian(values, [0, 1]) { FixedStates = [0] };
        var prior = new LearnablePotts { Fields = [[0, 0]] };

        EmFit alone = Variational.Fit(Model.Over(lattice).Border("rest").Observe(likelihood).Prior(prior));
        EmFit joint = Variational.Fit(Model.Over(lattice).States(tissue * activation).Border("gray/rest")
            .Observe(likelihood, on: activation).Prior(prior, on: activation)
            .Prior(Prior.Field([0, 1, 2]), on: tissue));

        Assert.Equal(["beta", "field 1", "mean 1", "deviation 1"], joint.Parameters.Keys);
        Assert.All(alone.Parameters, pair => Assert.Equal(pair.Value, joint.Parameters[pair.Key], 0.01));
        Assert.Equal((0, 1), (joint.Term<LearnableGaussian>().Means[0], joint.Term<LearnableGaussian>().Deviations[0]));
    }

    [Fact]
    public void A_users_likelihood_is_learned_and_restarts_leave_a_start_that_is_stuck()
    {
        var random = new Random(5);
        int[] counts = [.. Enumerable.Range(0, 900).Select(site => Poisson.Sample(random, site < 450 ? 2 : 9))];
        Model model = Model.Over(new Lattice(30, 30, 1)).Observe(new Counts(counts, [5, 5])).Prior(Prior.Potts(0.3));

        EmFit stuck = Variational.Fit(model), freed = (Variational with { Restarts = 3 }).Fit(model);

        Assert.Equal(counts.Average(), stuck.Term<Counts>().Rates[0], 1e-6);
        Assert.Equal(2, freed.Term<Counts>().Rates.Min(), 0.3);
        Assert.Equal(9, freed.Term<Counts>().Rates.Max(), 0.5);
        Assert.InRange(Variational.Fit(freed.Model, new() { Start = freed.Posterior }).Trace.Count, 2, 3);
    }

    [Fact]
    public void Annealing_cools_to_one_and_holds_the_noise_until_then()
    {
        Model model = Model.Over(new Lattice(4, 1, 1)).Observe(new LearnableGaussian([0, 1, 8, 9], [2, 7]));

        EmFit fit = (Variational with { AnnealingIterations = 2, StartTemperature = 9 }).Fit(model);

        Assert.Equal([9, 3, 1], fit.Trace.Take(3).Select(step => Math.Round(step.Temperature, 9)));
        Assert.Equal(1, fit.Trace[2].Parameters["deviation 0"]);
        Assert.Equal(0.5, fit.Parameters["deviation 0"], 1e-6);
    }

    [Fact]
    public void A_state_that_is_absent_leaves_every_parameter_finite()
    {
        Model model = Model.Over(new Lattice(10, 10, 1))
            .Observe(new LearnableGaussian(Noisy(new double[100], 6), [0, 500]))
            .Prior(new LearnablePotts { Fields = [[0, 0]] });

        EmFit fit = Variational.Fit(model);

        Assert.Equal(500, fit.Parameters["mean 1"]);
        Assert.True(double.IsFinite(fit.Objective!.Value.Value));
    }

    [Fact]
    public void A_model_with_nothing_to_learn_or_a_stray_group_is_refused()
    {
        Model model = Model.Over(new Lattice(2, 1, 1));
        var stray = new LearnablePotts { Fields = [[0, 0]], Groups = [0, 1] };

        Assert.Contains("nothing to learn", Assert.Throws<ModelException>(() => Variational.Fit(model)).Message);
        Assert.Contains("Groups", Assert.Throws<ModelException>(() => Variational.Fit(model.Prior(stray))).Message);
    }

    private static float[] Noisy(double[] means, int seed)
    {
        var random = new Random(seed);
        return Array.ConvertAll(means, mean => (float)Normal.Sample(random, mean, 1));
    }

    // A heat bath of the test's own, so that the truth owes nothing to the library.
    private static int[] Draw(Lattice lattice, int states, double beta, Func<int, int, double> field)
    {
        var random = new Random(7);
        int[] labels = random.GetItems<int>([.. Enumerable.Range(0, states)], lattice.SiteCount);
        var weights = new double[states];
        for (int visit = 0; visit < 100 * labels.Length; visit++)
        {
            int site = visit % labels.Length;
            int[] around =
                [.. Enumerable.Range(0, 4).Select(n => (n < 2 ? lattice.Forward(n) : lattice.Backward(n - 2))[site])];
            for (int state = 0; state < states; state++)
            {
                weights[state] = Math.Exp(field(site, state) + beta * around.Count(n => n >= 0 && labels[n] == state));
            }

            labels[site] = Categorical.Sample(random, weights);
        }

        return labels;
    }

    private sealed record Counts(int[] Values, double[] Rates) : ILearnableLikelihood
    {
        public IReadOnlyDictionary<string, double> Parameters =>
            Rates.Index().ToDictionary(rate => $"rate {rate.Index}", rate => rate.Item);

        public void AddTo(GraphBuilder graph) => graph.AddUnary((site, k) => Poisson.PMFLn(Rates[k], Values[site]));

        public ILearnableLikelihood Update(Expectation expectation) => this with
        {
            Rates = [.. Rates.Select((_, state) => expectation.Probabilities(state).ToArray())
                .Select(weights => weights.Zip(Values, (weight, value) => weight * value).Sum() / weights.Sum())],
        };

        public ILearnableLikelihood Restart(Random random) =>
            this with { Rates = [.. Rates.Select(_ => 1 + 10 * random.NextDouble())] };
    }
}
