using FmriBayes.Imaging;
using static FmriBayes.Detectors.Tests.Blobs;

namespace FmriBayes.Detectors.Tests;

public class AdaptiveTests
{
    private static readonly AdaptiveDetector Quick = new() { Maps = 19 };

    [Theory]
    [InlineData(0)]
    [InlineData(0.36)]
    public void It_finds_far_more_than_the_GLM_at_the_rate_asked_for(double correlation)
    {
        var trials = Enumerable.Range(0, 10).Select(seed => Scan(Truth(), 2.5, correlation, seed))
            .Select(
                (scan, seed) => (Ours: Quick.Detect(scan, new() { Seed = seed }), Glm: new GlmDetector().Detect(scan)))
            .ToList();

        Assert.InRange(trials.Average(trial => FalseShare(trial.Ours, Truth())), 0, 0.06);
        Assert.True(trials.Sum(trial => trial.Ours.ActiveCount) > 2 * trials.Sum(trial => trial.Glm.ActiveCount));
    }

    [Fact]
    public void It_learns_the_effect_the_rate_and_the_noise()
    {
        DetectorInput scan = Scan(Truth(), effect: 3.5, correlation: 0.3, seed: 0);

        IReadOnlyDictionary<string, double> learned = Quick.Learn(scan).Detect(scan).Parameters;

        Assert.Equal(3.5, learned["median effect"], 0.4);
        Assert.Equal(Truth().Average(), learned["activation rate"], 0.01);
        Assert.Equal(0.3, learned["noise correlation of neighbours"], 0.02);
    }

    [Fact]
    public void Anatomy_keeps_activation_to_the_tissue_that_has_it()
    {
        VoxelMap gray = VoxelMap.Create(Blobs.Box, voxel => Blobs.Box.PositionOf(voxel).X % 4 < 2 ? 1 : 0);
        VoxelMap balls = Truth(), truth = VoxelMap.Create(Blobs.Box, voxel => balls[voxel] * gray[voxel]);
        var anatomy = new Anatomy(gray, gray.Map(share => 1 - share));
        DetectorInput[] bare = [.. Enumerable.Range(0, 5).Select(seed => Scan(truth, 2.5, 0, seed))];

        Detection[] found = [.. bare.Select(scan => Quick.Detect(new DetectorInput(scan.Z, anatomy, scan.Nulls)))];

        Assert.All(found, one =>
            Assert.True(one.Parameters["activation rate in gray"] > 10 * one.Parameters["activation rate in white"]));
        Assert.True(found.Sum(Right) > bare.Sum(scan => Right(Quick.Detect(scan))));

        int Right(Detection detection) => detection.ActiveCount - Wrong(detection, truth);
    }

    [Fact]
    public void Two_sided_it_finds_each_sign_and_mirrors()
    {
        DetectorInput scan = Scan(Truth(second: -1), 3.5, 0.2, seed: 0);
        AdaptiveDetector detector = Quick with { TwoSided = true };

        Detection found = detector.Detect(scan);

        Assert.All([1, -1], sign => Assert.InRange(found.Active.Count(call => call == sign), 60, 150));
        Assert.InRange(FalseShare(found, Truth(second: -1)), 0, 0.12);
        DetectorInput mirrored = scan.WithZ(scan.Z.Map(z => -z));
        Assert.All(
            detector.Learn(mirrored).Detect(mirrored).Score.Zip(found.Score),
            pair => Assert.Equal(pair.First, pair.Second, 1e-3));
    }

    [Fact]
    public void One_sided_it_calls_nothing_beside_a_deactivation() =>
        Assert.InRange(
            Enumerable.Range(0, 5).Count(seed => Quick.Detect(Scan(Truth(), -8, 0.36, seed)).ActiveCount > 0), 0, 1);

    [Fact]
    public void A_lone_strong_voxel_is_called()
    {
        var lone = VoxelMap.Create(Blobs.Box, voxel => voxel == 1234 ? 1 : 0);

        Assert.Equal(lone, Quick.Detect(Scan(lone, 9, 0, seed: 0)).Active);
    }

    [Fact]
    public void Its_bytes_do_not_depend_on_the_thread_count()
    {
        DetectorInput scan = Scan(Truth(), 2.5, 0.2, seed: 0);

        Detection one = Quick.Detect(scan, new() { Threads = 1 }), many = Quick.Detect(scan, new() { Threads = 3 });

        Assert.True(one.Score.Values.Span.SequenceEqual(many.Score.Values.Span));
        Assert.Equal(one.Calibration!.Points, many.Calibration!.Points);
    }

    [Theory]
    [InlineData(1, 1, 0)]
    [InlineData(3, 2, 0)]
    [InlineData(12, 12, 0)]
    [InlineData(12, 12, 500)]
    public void A_tiny_or_constant_map_gives_finite_scores(int sizeX, int sizeY, double z)
    {
        Detection found = Quick.Detect(VoxelMap.Create(Mask.Full(Grid.Centered(sizeX, sizeY, 1)), _ => z));

        Assert.All(found.Score, score => Assert.True(float.IsFinite(score)));
        Assert.Equal(z > 0 ? sizeX * sizeY : 0, found.ActiveCount);
    }
}
