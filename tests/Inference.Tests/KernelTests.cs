using FmriBayes.Models;
using static FmriBayes.Inference.Tests.RandomGraphs;

namespace FmriBayes.Inference.Tests;

public class KernelTests
{
    [Theory]
    [InlineData(Schedule.Sequential)]
    [InlineData(Schedule.Synchronous)]
    public void Mean_field_follows_the_general_path_sweep_by_sweep(Schedule schedule) => Assert.All(Seeds(60), random =>
    {
        FactorGraph graph = Ragged(random);
        var solver = new MeanField { MaxSweeps = random.Next(1, 6), Tolerance = 0, Schedule = schedule };
        var options = new SolveOptions { Start = random.Next(2) == 0 ? null : solver.Solve(graph.AtTemperature(3)) };

        Posterior general = (solver with { General = true }).Solve(graph, options);
        Posterior kernel = solver.Solve(graph, options);

        AssertSameMarginals(general, kernel, 2e-5);
        Assert.Equal(general.Convergence.Changes[0], kernel.Convergence.Changes[0], 2e-5);
        double[] beliefs = [.. Enumerable.Range(0, graph.VariableCount).SelectMany(v => kernel.Marginal(v).ToArray())];
        var expanded = new Posterior(graph.ToGeneral(), Array.ConvertAll(beliefs, Math.Log), Convergence.Direct);
        Assert.Equal(FreeEnergy.LowerBound(expanded), kernel.LogZ!.Value.Value, 1e-8);
    });

    [Theory]
    [InlineData(Schedule.Sequential)]
    [InlineData(Schedule.Synchronous)]
    public void Icm_follows_the_general_path(Schedule schedule) => Assert.All(Seeds(60), random =>
    {
        FactorGraph graph = Ragged(random);
        var solver = new Icm { Schedule = schedule };
        var options = new SolveOptions { StartLabels = random.Next(2) == 0 ? null : new int[graph.VariableCount] };

        Labeling general = (solver with { General = true }).FindMap(graph, options);
        Labeling kernel = solver.FindMap(graph, options);

        Assert.Equal(general.Labels, kernel.Labels);
        Assert.Equal(general.Convergence.Changes, kernel.Convergence.Changes);
        Assert.Equal(general.Convergence.Oscillated, kernel.Convergence.Oscillated);
    });

    [Fact]
    public void Counting_votes_follows_the_general_path_through_ties() => Assert.All(Seeds(80), random =>
    {
        // Quarters are exact in binary, so that ties are many and both paths see them.
        double agree = random.Next(1, 4) / 4.0;
        Model model = Model.Over(Ragged(random).Lattice).Prior(Prior.Table(new[,] { { 1 - agree, 0 }, { 0, agree } }))
            .Observe(Likelihood.From((site, state) =>
                random.Next(40) == 0 && state == site % 2 ? double.NegativeInfinity : random.Next(-24, 25) / 4.0));
        FactorGraph graph = random.Next(2) == 0 ? model : model.Border("rest");
        int[] start = [.. Enumerable.Range(0, graph.VariableCount).Select(_ => random.Next(2))];
        var options = new SolveOptions { StartLabels = random.Next(2) == 0 ? null : start };
        var solver = new Icm { Schedule = Schedule.Synchronous };

        Labeling general = (solver with { General = true }).FindMap(graph, options);
        Labeling kernel = solver.FindMap(graph, options);

        Assert.NotNull(NeighborVote.TryCreate(graph));
        Assert.Equal(general.Labels, kernel.Labels);
        Assert.Equal(general.Convergence.Changes, kernel.Convergence.Changes);
        Assert.Equal(general.Convergence.Oscillated, kernel.Convergence.Oscillated);
    });

    [Fact]
    public void An_answer_outlives_the_solves_that_reuse_its_memory()
    {
        FactorGraph graph = Potts(new Random(1), 9, 8, 7, 2, 0.3), other = Potts(new Random(2), 9, 8, 7, 2, 0.6);
        IMarginalSolver[] solvers = [new MeanField(), new BeliefPropagation()];
        Assert.All(solvers, solver =>
        {
            double logZ = solver.Solve(graph).LogZ!.Value.Value;
            Posterior kept = solver.Solve(graph);

            solver.Solve(other);

            Assert.Equal(logZ, kept.LogZ!.Value.Value);
            Assert.Equal(solver.Solve(graph).LogOdds(1), kept.LogOdds(1));
        });
    }

    [Fact]
    public void Belief_propagation_follows_the_general_path() => Assert.All(Seeds(50), random =>
    {
        FactorGraph graph = Ragged(random, longest: 5);
        var solver = new BeliefPropagation { MaxSweeps = 3, Tolerance = 0, Damping = 0.4 * random.Next(2) };
        BeliefPropagation oracle = solver with { General = true };

        BethePosterior general = oracle.Solve(graph), kernel = solver.Solve(graph);

        AssertSameMarginals(general, kernel, 2e-5);
        Assert.Equal(general.LogZ!.Value.Value, kernel.LogZ!.Value.Value, 1e-3);
        Assert.Equal(oracle.FindMap(graph).Labels, solver.FindMap(graph).Labels);
        Assert.All(graph.Lattice!.Edges().Take(5), edge => Assert.Equal(
            general.PairMarginal(edge.To, edge.From)[1, 0], kernel.PairMarginal(edge.From, edge.To)[0, 1], 2e-5));
    });

    [Fact]
    public void Gibbs_draws_what_the_general_path_draws() => Assert.All(Seeds(30), random =>
    {
        FactorGraph graph = Ragged(random, longest: 4);
        var solver = new Gibbs { Chains = 2, BurnIn = 2, Sweeps = 10, Seed = random.Next() };

        Assert.Equal((solver with { General = true }).Sample(graph).Labels, solver.Sample(graph).Labels);
        AssertSameMarginals((solver with { General = true }).Solve(graph), solver.Solve(graph), 2e-5);
    });

    [Fact]
    public void A_forbidden_pair_costs_the_kernel_no_precision() => Assert.All(Seeds(20), random =>
    {
        int states = random.Next(2, 4), forbidden = random.Next(states);
        FactorGraph graph = Ragged(random, longest: 4, states, zeros: 0)
            .Prior(Prior.Pairwise((_, a, b) => a == forbidden && b == forbidden ? double.NegativeInfinity : 0));
        var solver = new Gibbs { Chains = 1, BurnIn = 2, Sweeps = 10 };

        AssertSameMarginals((solver with { General = true }).Solve(graph), solver.Solve(graph), 2e-5);
    });

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void Results_do_not_depend_on_the_thread_count(int states)
    {
        FactorGraph graph = Potts(new Random(1), 50, 48, 40, states, 0.5);
        SolveOptions one = new() { Threads = 1 }, many = new() { Threads = 4 };
        IMarginalSolver[] marginal =
        [
            new MeanField { MaxSweeps = 8 },
            new MeanField { MaxSweeps = 8, Schedule = Schedule.Synchronous },
            new BeliefPropagation { MaxSweeps = 4 },
            new Gibbs { Chains = 1, BurnIn = 1, Sweeps = 10 },
        ];

        Assert.All(marginal, solver => Assert.True(
            solver.Solve(graph, one).LogOdds(1).AsSpan().SequenceEqual(solver.Solve(graph, many).LogOdds(1))));
        Assert.True(new Icm().FindMap(graph, one).Labels.SequenceEqual(new Icm().FindMap(graph, many).Labels));
    }

    [Fact]
    public void Sweeps_allocate_nothing()
    {
        FactorGraph graph = Potts(new Random(1), 20, 20, 20, 3, 0.5);
        using var sweeper = Sweeper.For(graph, Schedule.Sequential, new SolveOptions(), general: false);
        sweeper.StartAlone(Rule.Mean);
        sweeper.Sweep(new Pass(Rule.Mean));

        long before = GC.GetAllocatedBytesForCurrentThread();
        sweeper.Sweep(new Pass(Rule.Mean));

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    [Fact]
    public void The_vector_functions_are_good_to_single_precision()
    {
        for (float x = -60; x <= 0; x += 0.0137f)
        {
            Assert.Equal(1, Lanes.Exp(new(x))[0] / Math.Exp(x), 4e-7);
            Assert.Equal(
                Math.Log(MathF.Exp(x + 20)), Lanes.Log(new(MathF.Exp(x + 20)))[0], 2e-7 * (1 + Math.Abs(x + 20)));
        }
    }
}
