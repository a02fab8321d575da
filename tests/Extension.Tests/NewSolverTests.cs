using FmriBayes.Detectors;
using FmriBayes.Imaging;
using FmriBayes.Inference;
using FmriBayes.Models;

namespace FmriBayes.Extension.Tests;

public sealed class NewSolverTests
{
    private static readonly float[] Values = [0.3f, 2.1f, 1.4f, -0.5f, 2.6f, 0.9f];

    private static Model Small(ILikelihood likelihood) =>
        Model.Over(new Lattice(3, 2, 1)).Observe(likelihood).Prior(Prior.Ising(0.4));

    [Fact]
    public void A_new_solver_stands_in_a_comparison_and_is_near_the_exact_answer()
    {
        Model model = Small(Likelihood.Gaussian(Values, [0, 2]));
        SolverResult row = Solvers.Compare(model, exact: new JunctionTree(), new Importance(40_000))["importance"];

        Assert.InRange(row.MaxError!.Value, 1e-6, 0.02);
        Assert.InRange(row.LogZError!.Value, -0.05, 0.05);
    }

    [Fact]
    public void A_new_solver_serves_as_the_E_step()
    {
        Model model = Small(new LearnableGaussian(Values, [0, 2]) { FixedStates = [0] });
        double Mean(IMarginalSolver solver) =>
            new ExpectationMaximization(solver) { MaxIterations = 2 }.Fit(model).Term<LearnableGaussian>().Means[1];

        Assert.Equal(Mean(new Enumeration()), Mean(new Importance(40_000)), 0.02);
    }

    [Fact]
    public void A_new_solver_serves_in_a_detector()
    {
        var mask = Mask.Full(Grid.Centered(3, 2, 1));
        var z = new VoxelMap(mask, Values);
        Detection Detect(IMarginalSolver solver) =>
            Detector.FromModel("mine", input => Small(Likelihood.Gaussian(input.Z, [0, 2])), solver).Detect(z);

        Assert.Equal(Detect(new Enumeration()).Probability!, Detect(new Importance(40_000)).Probability!,
            (a, b) => Math.Abs(a - b) < 0.02);
    }

    // Importance sampling from the uniform distribution.
    private sealed record Importance(int Draws) : IMarginalSolver
    {
        public string Name => "importance";

        public Posterior Solve(FactorGraph graph, SolveOptions? options = null)
        {
            var random = new Random(0);
            int[] counts = [.. Enumerable.Range(0, graph.VariableCount).Select(graph.StateCount)];
            var sums = new double[counts.Sum()];
            double total = 0;
            for (int draw = 0; draw < Draws; draw++)
            {
                int[] labels = Array.ConvertAll(counts, random.Next);
                double weight = Math.Exp(graph.LogPotential(labels));
                total += weight;
                for (int variable = 0; variable < labels.Length; variable++)
                {
                    sums[graph.StateOffset(variable) + labels[variable]] += weight;
                }
            }

            double logZ = Math.Log(total / Draws) + counts.Sum(count => Math.Log(count));
            double[] beliefs = Array.ConvertAll(sums, Math.Log);
            return new Posterior(graph, beliefs, Convergence.Direct, () => new(logZ, LogPartitionKind.Estimate));
        }
    }
}
