using FmriBayes.Detectors;
using FmriBayes.Imaging;

namespace FmriBayes.Evaluation.Tests;

public class MeasureTests
{
    private static VoxelMap Row(params float[] values) => new(Mask.Full(Grid.Centered(values.Length, 1, 1)), values);

    [Fact]
    public void The_area_is_the_chance_that_an_active_voxel_outranks_an_inactive_one()
    {
        for (int seed = 0; seed < 50; seed++)
        {
            var random = new Random(seed);
            float[] truth = [0, 1, .. Enumerable.Range(0, 40).Select(_ => random.Next(2))];
            float[] score = [.. truth.Select(active => active * 2 + random.Next(2 + seed))];
            double wins = (
                from a in Enumerable.Range(0, truth.Length)
                from b in Enumerable.Range(0, truth.Length)
                where truth[a] == 1 && truth[b] == 0
                select (Math.Sign(score[a] - score[b]) + 1) / 2.0).Average();
            Assert.Equal(wins, new Roc(Row(score), Row(truth)).Area, 1e-12);
        }
    }

    [Fact]
    public void A_curve_steps_at_distinct_scores_and_slopes_across_ties()
    {
        var roc = new Roc(Row(9, 8, 7, 5, 5, 2, 1, 0), Row(1, 0, 1, 1, 0, 0, 1, 0));
        Assert.Equal([0.25, 0.25, 0.5, 0.625, 1], new[] { 0, 0.2, 0.25, 0.375, 1 }.Select(roc.TruePositiveRate));
        Assert.Equal((0.25 + 0.625) / 2, roc.PartialArea(0.5), 1e-12);
    }

    [Fact]
    public void A_call_of_the_wrong_sign_is_no_true_positive()
    {
        VoxelMap truth = Row(1, -1, -1, 0, 0, 1), called = Row(1, 1, -1, 1, 0, 0);
        var confusion = new Confusion(called, truth);
        Assert.Equal([-1, 0, 1], confusion.Labels);
        Assert.Equal((1, 2, 1), (confusion[-1, 1], confusion.TruePositives, confusion.FalsePositives));
        Assert.Equal((0.5, 0.5, 0.5), (confusion.Dice, confusion.FalseDiscoveryRate, confusion.FalsePositiveRate));
        Assert.Equal(0.5, new Roc(Row(3, 3, 3, 2, 1, 0), truth, called).TruePositiveRate(0));
    }

    [Fact]
    public void Maps_that_cannot_be_compared_are_refused()
    {
        Assert.Throws<InputException>(() => new Roc(Row(1, 2), Row(0, 0)));
        Assert.Throws<InputException>(() => new Roc(Row(1, float.NaN), Row(0, 1)));
        Assert.Throws<InputException>(() => new Roc(Row(1, 2, 3), Row(0, 1)));
        Assert.Throws<InputException>(() => new Confusion(Row(0.5f, 1), Row(0, 1)));
    }

    [Fact]
    public void Thresholding_scores_as_the_normal_tail_predicts_at_any_thread_count()
    {
        var truth = VoxelMap.Create(Mask.Full(Grid.Centered(20, 20, 20)), voxel => voxel < 1000 ? 1 : 0);
        Phantom Make(int seed)
        {
            VoxelMap noise = Glm.NullMaps.FromSmoothness(truth.Mask, default).Draw(1, seed)[0];
            return new(truth, VoxelMap.Create(truth.Mask, voxel => noise[voxel] + 2 * truth[voxel]));
        }

        var board = Scoreboard.Run([new GlmDetector()], Make, 12, new() { Threads = 3 });
        Estimate found = board["glm"].TruePositiveRate(0.02275);
        Assert.Equal(0.5, found.Mean, 3 * found.StandardError);
        Assert.Equal($"{board}", $"{Scoreboard.Run([new GlmDetector()], Make, 12, new() { Threads = 1 })}");
    }

    [Fact]
    public void A_generated_cortex_has_a_brains_share_of_each_tissue_and_folds_by_its_seed()
    {
        var grid = Grid.Centered(36, 44, 32, 4);
        Anatomy brain = Cortex.Generate(grid, seed: 1);
        Assert.InRange(brain.Gray.Average(), 0.35, 0.55);
        Assert.InRange(brain.White.Average(), 0.3, 0.55);
        Assert.All(brain.Gray.Zip(brain.White), voxel => Assert.InRange(voxel.First + voxel.Second, 0, 1));
        Assert.Equal(1, brain.White[18, 22, 16]);
        Assert.Equal(brain.Gray, Cortex.Generate(brain.Gray.Mask, seed: 1).Gray);
        Assert.NotEqual(brain.Gray, Cortex.Generate(grid, seed: 2).Gray);
    }
}
