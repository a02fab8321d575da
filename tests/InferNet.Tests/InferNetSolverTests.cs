using FmriBayes.Inference;
using FmriBayes.Models;
using static FmriBayes.Inference.Tests.RandomGraphs;

namespace FmriBayes.InferNet.Tests;

public class InferNetSolverTests
{
    private const double Never = double.NegativeInfinity;
    private static readonly InferNetSolver Ep = new() { Tolerance = 1e-12 };
    private static readonly InferNetSolver Vmp = Ep with { Algorithm = InferNetAlgorithm.VariationalMessagePassing };

    [Fact]
    public void Expectation_propagation_is_exact_on_trees_with_zeros() => Assert.All(Seeds(5), random =>
    {
        FactorGraph graph = Pairwise(random, parents: 1, zeros: 0.2);

        AssertSame(new Enumeration().Solve(graph), Ep.Solve(graph));
    });

    [Fact]
    public void Expectation_propagation_equals_belief_propagation_on_loops() => Assert.All(Seeds(4), random =>
    {
        FactorGraph graph = Pairwise(random, parents: 2, zeros: 0);

        AssertSame(new BeliefPropagation { Tolerance = 1e-12 }.Solve(graph), Ep.Solve(graph));
    });

    [Fact]
    public void Variational_message_passing_equals_mean_field() => Assert.All(Seeds(4), random =>
    {
        FactorGraph graph = Pairwise(random, parents: 2, zeros: 0).Clamp(2, 0);

        AssertSame(new MeanField { Tolerance = 1e-12 }.Solve(graph), Vmp.Solve(graph));
    });

    [DataTheory]
    [InlineData("asym_2x2x2_k6")]
    [InlineData("ising_4x4x3")]
    public void Both_algorithms_agree_with_ours_on_files(string name)
    {
        FactorGraph graph = Uai.Read(SharedData.Path($"uai/{name}.uai"));

        AssertSame(new BeliefPropagation { Tolerance = 1e-12 }.Solve(graph), Ep.Solve(graph));
        AssertSame(new MeanField { Tolerance = 1e-12 }.Solve(graph), Vmp.Solve(graph));
    }

    [Fact]
    public void A_lattice_model_goes_through_a_comparison()
    {
        Model model = Potts(new Random(1), 40, 3, 2, states: 3, beta: 0.4);

        SolverComparison table = Solvers.Compare(
            model, new JunctionTree(), Ep, Vmp, new BeliefPropagation(), new MeanField());

        Assert.Equal(table["belief-propagation"].MaxError!.Value, table["infer.net-ep"].MaxError!.Value, 1e-4);
        Assert.Equal(table["mean-field"].LogZError!.Value, table["infer.net-vmp"].LogZError!.Value, 1e-4);
        Assert.Equal(LogPartitionKind.LowerBound, table["infer.net-vmp"].Posterior!.LogZ!.Value.Kind);
    }

    [Fact]
    public void Lone_variables_constants_and_huge_potentials_count_in_the_evidence()
    {
        var graph = new FactorGraph(
            [3, 1, 2, 2], [new([], [2.5]), new([2], [900, 901]), new([3, 2], [-2000, -2001, -2003, -2000.5])]);

        AssertSame(new Enumeration().Solve(graph), Ep.Solve(graph));
    }

    [Fact]
    public void Factors_on_the_same_two_variables_act_as_their_product()
    {
        var graph = new FactorGraph(
            [2, 3], [new([0, 1], [1, 0, 2, 0, 3, 1]), new([1, 0], [2, 0, 1, 1, 0, 3])]);

        AssertSame(new Enumeration().Solve(graph), Ep.Solve(graph));
    }

    [Fact]
    public void A_run_that_is_cut_short_says_so()
    {
        Convergence ending = (Ep with { MaxSweeps = 2 }).Solve(Potts(new Random(1), 2, 2, 1, 2, 1.5)).Convergence;

        Assert.Equal((false, 2), (ending.Converged, ending.Sweeps));
    }

    [Fact]
    public void What_it_cannot_take_is_refused_with_the_reason()
    {
        var equal = new FactorGraph([2, 2], [new([0, 1], [0, Never, Never, 0])]);

        Refuses(Ep, new FactorGraph([2, 2, 2], [new([0, 1, 2], new double[8])]), "joins 3 variables");
        Refuses(Ep, Potts(new Random(1), 20, 20, 20, 2, 0.5), "Crop it");
        Refuses(Vmp, equal, "forbidden entry");
        Refuses(Ep, equal.Clamp(0, 0).Clamp(0, 1), "No labelling is possible");
        Refuses(Ep, equal.Clamp(0, 0).Clamp(1, 1), "No labelling is possible");

        static void Refuses(InferNetSolver solver, FactorGraph graph, string reason) =>
            Assert.Contains(reason, Assert.Throws<ModelException>(() => solver.Solve(graph)).Message);
    }

    private static void AssertSame(Posterior expected, Posterior actual)
    {
        Assert.True(actual.Convergence.Converged);
        AssertSameMarginals(expected, actual, 1e-8);
        Assert.Equal(expected.LogZ!.Value.Value, actual.LogZ!.Value.Value, 1e-8);
    }

    // Mixed cardinalities and unsorted scopes; one parent each makes a tree. Zeros spare the labelling of all 0.
    private static FactorGraph Pairwise(Random random, int parents, double zeros)
    {
        int[] counts = [.. Enumerable.Range(0, 6).Select(_ => random.Next(2, 5))];
        int[][] scopes =
        [
            .. Enumerable.Range(0, 6).Select(variable => new[] { variable }),
            .. Enumerable.Range(1, 5).SelectMany(variable => Enumerable.Range(0, variable)
                .OrderBy(_ => random.Next()).Take(parents).Select(parent => new[] { variable, parent })),
        ];
        Array.ForEach(scopes, random.Shuffle);
        return new FactorGraph(counts, scopes.Select(scope => new Factor(
            scope,
            Enumerable.Range(0, scope.Aggregate(1, (size, variable) => size * counts[variable]))
                .Select(entry => entry > 0 && random.NextDouble() < zeros ? Never : 1.5 * random.NextDouble()))));
    }
}
