using FmriBayes.Detectors;
using FmriBayes.Imaging;
using FmriBayes.Inference;

namespace FmriBayes.Evaluation;

/// <summary>The simulations of Salli et al. (2001): Tables I and II, and Figs. 4 to 8.</summary>
public sealed class SalliExperiment : Experiment
{
    private const int Cell = 20;
    private const long Stream = 0x6669673800000000;

    /// <summary>Whether to run a fiftieth of the paper's maps.</summary>
    public bool Quick { get; init; }

    /// <summary>Picks the maps.</summary>
    public int Seed { get; init; }

    /// <inheritdoc/>
    public override string Name => "salli";

    /// <inheritdoc/>
    public override int TaskCount => SphereCurves.TaskCount + Tables.TaskCount;

    private NullTables Tables => new(Seed, Quick ? 50 : 1);

    private SphereCurves Curves => new(Seed, Quick ? 10 : 500);

    /// <inheritdoc/>
    public override double[] RunTask(int task, CancellationToken cancellation = default) =>
        task < SphereCurves.TaskCount
            ? Curves.RunTask(task, cancellation)
            : Tables.RunTask(task - SphereCurves.TaskCount, cancellation);

    /// <inheritdoc/>
    public override ExperimentResult Summarize(IReadOnlyList<double[]> results) => new(
        "Salli et al. (2001): contextual clustering",
        $"Null maps and the hollow sphere, at {(Quick ? "a fiftieth of " : "")}the paper's sample sizes. "
        + "Activation is positive z here, and negative in the paper.",
        [
            .. Tables.Summarize([.. results.Skip(SphereCurves.TaskCount)]),
            .. Curves.Summarize([.. results.Take(SphereCurves.TaskCount)]),
            Cycles(),
            Distributions(),
        ]);

    private static Panel Show(string label, IDetector detector, Phantom phantom, int slice) =>
        Outcomes.Panel(label, detector.Detect(phantom.ToInput()).Active, phantom.Truth, slice);

    private static GlmDetector Thresholding(double rate) => new() { Error = ErrorRate.Fpr(rate) };

    private ImageExhibit Cycles()
    {
        Phantom sphere = new SalliPhantom().Generate(Seed);
        ContextualDetector After(int cycles) =>
            new() { Solver = new Icm { Schedule = Schedule.Synchronous, MaxSweeps = cycles } };
        return new("figure-7", "The sphere's middle slice at separation 1.5, at a false positive rate near 0.006.",
        [
            new Panel("z", sphere.Z!.ToVolume(), 15),
            Show("thresholded", Thresholding(0.006), sphere, 15),
            Show("start", Thresholding(0.21), sphere, 15),
            Show("cycle 1", After(1), sphere, 15),
            Show("cycle 2", After(2), sphere, 15),
            Show("end", new ContextualDetector(), sphere, 15),
        ])
        {
            Published = "Thresholding finds a few voxels. Clustering recovers the shape, and settles in ten cycles.",
        };
    }

    private ImageExhibit Distributions()
    {
        double[] deviations = [0.25, 0.5, 1, 2, 4, 0.0722, 0.5774, 4.6188];
        var mask = Mask.Full(Grid.Centered(5 * Cell, deviations.Length * Cell, 15));
        var truth = VoxelMap.Create(mask, voxel =>
        {
            var (x, y, z) = mask.PositionOf(voxel);
            return SalliPhantom.IsInSphere(x % Cell - Cell / 2, y % Cell - Cell / 2, z - 7) ? 1 : 0;
        });
        var random = new RandomStream(Seed, Stream);
        var phantom = new Phantom(truth, VoxelMap.Create(mask, voxel =>
        {
            var (x, y, _) = mask.PositionOf(voxel);
            int row = deviations.Length - 1 - y / Cell;
            return truth[voxel] == 0 ? random.NextGaussian() : new SalliPhantom
            {
                Separation = 1 + x / Cell,
                Deviation = deviations[row],
                Shape = row < 5 ? ActivationShape.Gaussian : ActivationShape.Uniform,
            }.Draw(random);
        }));
        return new(
            "figure-8",
            "Spheres of mean 1 to 5 from the left. From the top: Gaussian of deviation 0.25, 0.5, 1, 2 and 4, then "
            + "uniform of width 0.25, 2 and 16. Headings give the false positive rate.",
            [
                new Panel("z", phantom.Z!.ToVolume(), 7),
                Show("thresholded, 0.006", Thresholding(0.006), phantom, 7),
                Show("clustered, 0.006", new ContextualDetector(), phantom, 7),
                Show("thresholded, 1.5e-6", Thresholding(1.5e-6), phantom, 7),
                Show("clustered, 1.5e-6", new ContextualDetector { NominalAlpha = 0.07 }, phantom, 7),
            ])
        {
            Published = "Clustering is the more sensitive for every distribution and variance.",
        };
    }
}
