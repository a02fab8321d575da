using FmriBayes.Imaging;
using FmriBayes.Inference;
using FmriBayes.Models;

namespace FmriBayes.Extension.Tests;

public sealed class NewPriorTests
{
    // Neighbours agree, unless a guide image steps between them.
    private static IPrior EdgePreserving(double beta, VoxelMap guide) => Prior.Pairwise((edge, a, b) =>
    {
        double step = guide[edge.From] - guide[edge.To];
        return a == b ? beta * Math.Exp(-step * step) : 0;
    });

    [Fact]
    public void A_new_prior_gives_the_marginals_of_its_formula()
    {
        Model model = Model.Over(new Lattice(2, 1, 1))
            .Observe(Likelihood.Ratio([1f, 0f]))
            .Prior(EdgePreserving(2, new VoxelMap(Mask.Full(Grid.Centered(2, 1, 1)), new[] { 0f, 0.5f })));

        double agree = Math.Exp(2 * Math.Exp(-0.25));
        double expected = (1 + Math.E * agree) / ((1 + agree) * (1 + Math.E));
        Assert.Equal(expected, new JunctionTree().Solve(model).Probability(1, 1), 1e-12);
    }

    [Theory]
    [InlineData(Neighborhood.Plane8)]
    [InlineData(Neighborhood.Faces)]
    [InlineData(Neighborhood.Corners)]
    public void A_new_prior_runs_on_the_lattice_kernel(Neighborhood neighborhood)
    {
        Model model = Model.Over(Block.Lattice(neighborhood))
            .Observe(Likelihood.Gaussian(Block.Noisy(2, seed: 0), means: [0, 2]))
            .Prior(EdgePreserving(2.0 / (int)neighborhood, Block.Noisy(3, seed: 1)));

        double[] kernel = new MeanField().Solve(model).Probabilities(1);
        double[] general = new MeanField().Solve(model.Graph.ToGeneral()).Probabilities(1);

        // Solvers take the kernel for a compact graph. It is single precision, so it is close but not the same.
        Assert.NotNull(model.Graph.Compact);
        Assert.InRange(kernel.Zip(general, (a, b) => Math.Abs(a - b)).Max(), 1e-10, 1e-4);
    }

    [Fact]
    public void No_library_opens_its_internals_to_these_tests()
    {
        Type[] samples = [typeof(Model), typeof(MeanField), typeof(VoxelMap), typeof(Detectors.Detection)];
        IEnumerable<object?> friends = samples
            .SelectMany(type => type.Assembly.CustomAttributes)
            .Where(attribute => attribute.AttributeType.Name == "InternalsVisibleToAttribute")
            .Select(attribute => attribute.ConstructorArguments[0].Value);
        Assert.Contains("Models.Tests", friends);
        Assert.DoesNotContain(GetType().Assembly.GetName().Name, friends);
    }
}
