using System.Globalization;
using FmriBayes.Imaging;
using MathNet.Numerics.Statistics;
using Xunit.Abstractions;

namespace FmriBayes.Glm.Tests;

public class ReferenceTests(ITestOutputHelper output)
{
    private static readonly GlmOptions Ols = new() { Noise = NoiseModel.Ols };

    [DataTheory]
    [InlineData("auditory/scans", "auditory/", 7, "listening")]
    [InlineData("haxby/run-1_bold.nii.gz", "haxby/run-1_", 2.5, "face - house")]
    [InlineData("localizer/bold.nii.gz", "localizer/", 2.4, "audio - video")]
    public void Ols_t_maps_agree_with_nilearn(string bold, string prefix, double repetitionTime, string contrast)
    {
        BoldRun run = Load(bold, prefix, new() { RepetitionTime = repetitionTime });

        var (correlation, slope) = Compare(run.Fit(Ols).Contrast(contrast).T!, prefix + "nilearn_ols_t.nii.gz");

        Assert.InRange(correlation, 0.999, 1);
        Assert.InRange(slope, 0.99, 1.01);
    }

    [DataTheory]
    [InlineData(NoiseModel.Ols)]
    [InlineData(NoiseModel.Ar1)]
    public void The_smoothed_auditory_map_agrees_with_SPM12(NoiseModel noise)
    {
        BoldRun run = Load("auditory/scans", "auditory/", new() { RepetitionTime = 7, Smoothing = 6 });

        VoxelMap t = run.Fit(new GlmOptions { Noise = noise }).Contrast().T!;

        Assert.InRange(Compare(t, "auditory/spm12/spmT_0001.nii").Correlation, 0.98, 1);
    }

    [DataFact]
    public void The_auditory_design_agrees_with_nilearn()
    {
        string[][] rows =
            [.. File.ReadLines(SharedData.Path("auditory/nilearn_design.tsv")).Select(line => line.Split('\t'))];
        var series = new VoxelSeries(Mask.Full(Grid.Centered(1, 1, 1)), rows.Skip(1).Select(_ => new float[1]));

        var design = Design.For([new BoldRun(series, 7, EventsFile.Read(SharedData.Path("auditory/events.tsv")))]);

        Assert.Equal(rows[0], design.ColumnNames);
        foreach (var (column, ours) in design.Matrix.EnumerateColumnsIndexed())
        {
            // nilearn convolves on a grid of a fiftieth of a scan, where we integrate.
            double tolerance = column == 0 ? 0.03 : 1e-9;
            Assert.All(rows.Skip(1).Zip(ours), pair =>
                Assert.Equal(double.Parse(pair.First[column], CultureInfo.InvariantCulture), pair.Second, tolerance));
        }
    }

    private static BoldRun Load(string bold, string prefix, RunOptions options) =>
        BoldRun.Load(SharedData.Path(bold), SharedData.Path(prefix + "events.tsv"), options);

    private (double Correlation, double Slope) Compare(VoxelMap ours, string reference)
    {
        VoxelMap theirs = Volume.Load(SharedData.Path(reference)).Within(ours.Mask);
        int[] common = [.. Enumerable.Range(0, ours.Count).Where(v => theirs[v] != 0 && float.IsFinite(theirs[v]))];
        double[] a = [.. common.Select(v => (double)ours[v])], b = [.. common.Select(v => (double)theirs[v])];
        double correlation = Correlation.Pearson(a, b), slope = a.StandardDeviation() / b.StandardDeviation();
        output.WriteLine(
            $"{reference}: r = {correlation:F5}, slope {slope:F4}, {common.Length} of {ours.Count} voxels");
        Assert.True(common.Length > 0.8 * ours.Count);
        return (correlation, slope);
    }
}
