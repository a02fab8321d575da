using FmriBayes.Detectors;
using FmriBayes.Glm;
using FmriBayes.Imaging;
using FmriBayes.Inference;
using FmriBayes.Models;

namespace FmriBayes.Evaluation.Tests;

public class MrfTests
{
    private static readonly OuPhantom Small = new() { Grid = Grid.Centered(30, 36, 28, 4) };
    private static readonly Phantom Brain = Small.Generate(1);
    private static readonly DetectorInput Input = Brain.ToInput();

    [Fact]
    public void The_six_state_model_is_equation_11_written_out()
    {
        var detector = new MrfDetector { Lambda = 1.7, ExactRatio = true };
        var (_, phi, psi, segmentation) = detector.Count(Input);
        Model model = detector.Declare(Input);
        var box = new Box(3, 16, 12, 3, 3, 2);
        int[] voxels = model.Lattice.SitesIn(box);
        VoxelMap ratio = Input.Contrast!.LogLikelihoodRatio;
        var random = new Random(1);
        for (int trial = 0; trial < 20; trial++)
        {
            int[] u = [.. voxels.Select(_ => random.Next(6))];
            double expected = 0;
            for (int i = 0; i < u.Length; i++)
            {
                int w = (int)Input.Anatomy!.TissueOf(voxels[i]);
                expected += Math.Log(phi[u[i]]) + (u[i] >= 3 ? ratio[voxels[i]] : 0) + Math.Log(segmentation![u[i], w]);
                for (int j = 0; j < u.Length; j++)
                {
                    var (a, b) = (Input.Mask.PositionOf(voxels[i]), Input.Mask.PositionOf(voxels[j]));
                    bool adjacent = Math.Abs(a.X - b.X) + Math.Abs(a.Y - b.Y) + Math.Abs(a.Z - b.Z) == 1;
                    expected += adjacent ? Math.Log(Math.Pow(psi[u[i], u[j]], 1.7)) : 0;
                }
            }

            Assert.Equal(18, u.Length);
            Assert.Equal(expected, model.Crop(box).LogPotential(u), 1e-3);
        }
    }

    [Fact]
    public void The_six_state_kernel_equals_the_general_path()
    {
        FactorGraph crop = new MrfDetector().Declare(Input).Crop(new Box(0, 10, 8, 9, 8, 7));
        var solver = new MeanField { Schedule = Schedule.Synchronous, MaxSweeps = 10, Tolerance = 0 };
        Posterior kernel = solver.Solve(crop), general = solver.Solve(crop.ToGeneral());
        Assert.NotNull(crop.Compact);
        for (int state = 0; state < 6; state++)
        {
            Assert.Equal(general.Probabilities(state), kernel.Probabilities(state), (a, b) => Math.Abs(a - b) < 1e-4);
        }
    }

    [Fact]
    public void Potentials_are_the_frequencies_of_equations_9_and_10()
    {
        // Runs of 2 active and 8 resting voxels: of 20 ordered pairs, 2 are both active and 14 both at rest.
        var z = VoxelMap.Create(Mask.Full(Grid.Centered(10_000, 1, 1)), voxel => voxel % 10 < 2 ? 5 : 0);
        double[] Psi(PairScaling scaling) =>
            [.. new MrfDetector { Scaling = scaling }.Count(z).Pairwise.Cast<double>()];
        static bool Near(double a, double b) => Math.Abs(a / b - 1) < 2e-3;
        Assert.Equal([0.8, 0.2], new MrfDetector().Count(z).Singleton, Near);
        Assert.Equal([0.7, 0.1, 0.1, 0.1], Psi(PairScaling.Joint), Near);
        Assert.Equal([0.7 / 0.8, 0.1 / 0.4, 0.1 / 0.4, 0.1 / 0.2], Psi(PairScaling.Rows), Near);
        Assert.Equal([0.7 / 0.64, 0.1 / 0.16, 0.1 / 0.16, 0.1 / 0.04], Psi(PairScaling.Marginals), Near);
        double same = Math.Sqrt(7) / (1 + Math.Sqrt(7));
        Assert.Equal([same, 1 - same, 1 - same, same], Psi(PairScaling.Balanced), Near);
    }

    [Fact]
    public void At_the_higher_snr_the_mrf_beats_the_glm_and_anatomy_helps_every_method()
    {
        IDetector[] detectors =
        [
            new GlmDetector(), new GrayMaskedDetector(),
            new SmoothingDetector(), new SmoothingDetector { TissueWeighted = true },
            new MrfDetector { Anatomy = AnatomyUse.None }, new MrfDetector(),
            new MrfDetector { Anatomy = AnatomyUse.LikelihoodOnly },
        ];
        double[] found =
            [.. Scoreboard.Run(detectors, Small.Generate, 4).Rows.Select(row => row.TruePositiveRate(1e-3).Mean)];
        Assert.All(
            [(1, 0), (3, 2), (4, 0), (5, 4), (6, 4)],
            ((int Better, int Worse) pair) => Assert.True(found[pair.Better] > found[pair.Worse]));
    }

    [Theory]
    [InlineData(AnatomyUse.None, 3)]
    [InlineData(AnatomyUse.Joint, 9)]
    public void Three_activation_states_find_both_signs(AnatomyUse anatomy, int states)
    {
        Phantom phantom = (Small with { TwoSided = true }).Generate(2);
        var detector = new MrfDetector { TwoSided = true, Anatomy = anatomy };
        DetectorInput input = phantom.ToInput();
        var confusion = new Confusion(detector.Detect(input).Active, phantom.Truth);
        Assert.Equal(states, detector.Count(input).States.Count);
        Assert.Equal((0, 0), (confusion[1, -1], confusion[-1, 1]));
        Assert.InRange(confusion.Dice, 0.9, 1);
    }

    [Fact]
    public void A_graph_cut_calls_its_own_labelling()
    {
        var detector = new MrfDetector { Anatomy = AnatomyUse.None, Solver = new GraphCut() };
        Detection found = detector.Detect(Input);
        Assert.Equal(new GraphCut().FindMap(detector.Declare(Input)).Labels, found.Active.Select(call => (int)call));
        Assert.Null(found.Probability);
    }

    [Fact]
    public void The_search_keeps_the_lambda_that_finds_most()
    {
        var search = new LambdaSearch { Candidates = [0, 0.35, 3], Count = 1 };
        Assert.Equal(0.35, search.Train(new MrfDetector(), _ => Brain).Lambda);
    }

    [Fact]
    public void The_phantom_has_the_snr_and_active_share_asked_for()
    {
        Contrast fitted = (Brain with { Glm = new() { Drift = Drift.None }, Contrast = null }).ToInput().Contrast!;
        int[] active = [.. Enumerable.Range(0, Input.Mask.Count).Where(voxel => Brain.Truth[voxel] != 0)];
        int gray = Enumerable.Range(0, Input.Mask.Count).Count(voxel => Brain.Anatomy!.TissueOf(voxel) == Tissue.Gray);
        Assert.Equal(-5.9, 10 * Math.Log10(Math.Pow(active.Average(voxel => fitted.T![voxel]), 2) / 85), 0.4);
        Assert.InRange((double)active.Length / gray, 0.1, 0.11);
        Assert.All(active, voxel => Assert.Equal(Tissue.Gray, Brain.Anatomy!.TissueOf(voxel)));
    }

    [Fact]
    public void Tissue_weighted_smoothing_counts_like_neighbours_twice()
    {
        var tiny = new OuPhantom { Grid = Grid.Centered(8, 8, 6, 4), Epochs = 9 }.Generate();
        Mask mask = tiny.Truth.Mask;
        double Weight(int a, int b)
        {
            var (p, q) = (mask.PositionOf(a), mask.PositionOf(b));
            double distance = 4 * new Point3(p.X - q.X, p.Y - q.Y, p.Z - q.Z).Length;
            return Math.Pow(2, -4 * distance * distance / 49)
                * (tiny.Anatomy!.TissueOf(a) == tiny.Anatomy.TissueOf(b) ? 2 : 1);
        }

        int[] all = [.. Enumerable.Range(0, mask.Count)];
        double[][] weights = [.. all.Select(a => all.Select(b => Weight(a, b)).ToArray())];
        var series = new VoxelSeries(mask, Enumerable.Range(0, 45).Select(tiny.Run!.Series.Scan).Select(scan =>
            weights.Select(row => (float)(all.Sum(b => row[b] * scan[b]) / row.Sum())).ToArray()));
        Assert.Equal(
            (tiny.Run with { Series = series }).Fit(tiny.Glm).Contrast(tiny.Contrast).Z,
            new SmoothingDetector { TissueWeighted = true }.Detect(tiny.ToInput()).Score,
            (a, b) => Math.Abs(a - b) < 0.01);
    }

    [Fact]
    public void What_a_method_cannot_work_from_is_refused()
    {
        Assert.Throws<InputException>(() => new GrayMaskedDetector().Detect(Input.Z));
        Assert.Throws<InputException>(() => new SmoothingDetector().Detect(Input.Z));
        Assert.Throws<InputException>(() => new MrfDetector { Lambda = -1 }.Detect(Input));
        Assert.Throws<InputException>(() => new MrfDetector { TwoSided = true }.Detect(Input));
    }
}
