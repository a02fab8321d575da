using FmriBayes.Glm;
using FmriBayes.Imaging;
using FmriBayes.Inference;
using FmriBayes.Models;
using Xunit.Abstractions;

namespace FmriBayes.Detectors.Tests;

public class AuditoryComparisonTests(ITestOutputHelper output)
{
    [DataFact]
    public void Approximate_solvers_are_measured_against_exact_ones_on_a_real_Ising_model()
    {
        Contrast contrast = BoldRun.Load(
            SharedData.Path("auditory/scans"), SharedData.Path("auditory/events.tsv"), new() { RepetitionTime = 7 })
            .Fit().Contrast();
        Model model = Model.Over(contrast.Lattice())
            .Observe(Likelihood.Gaussian(contrast.Z, means: [0, 2.5]))
            .Prior(Prior.Ising(0.6, field: -0.5));
        ISolver[] approximate = [new MeanField(), new Icm(), new BeliefPropagation()];
        int peak = Enumerable.Range(0, contrast.Mask.Count).MaxBy(voxel => contrast.Z[voxel]);

        SolverComparison brain = Solvers.Compare(model, exact: new GraphCut(), [.. approximate, new JunctionTree()]);
        SolverComparison crop = Solvers.Compare(
            model.Crop(Box.Around(contrast.Mask.PositionOf(peak), 4, 4, 3)), exact: new JunctionTree(), approximate);

        output.WriteLine($"{brain}\n{crop}");
        Assert.All(brain.Rows.Take(4), row => Assert.True(row is { EnergyGap: >= -1e-6, Agreement: > 0.95 }));
        Assert.True(brain["belief-propagation"].EnergyGap < brain["icm"].EnergyGap);
        Assert.Contains("too wide", brain["junction-tree"].Refusal);
        Assert.True(crop["belief-propagation"].MaxError < crop["mean-field"].MaxError);
        Assert.True(crop["mean-field"].LogZError <= 0);
    }
}
