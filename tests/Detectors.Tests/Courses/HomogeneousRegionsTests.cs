using FmriBayes.Imaging;
using MathNet.Numerics.Statistics;

namespace FmriBayes.Detectors.Tests;

public sealed class HomogeneousRegionsTests
{
    // Siegel's three rankings of ten objects: W is 0.828 with the correction for ties and 0.796 without.
    // SciPy's Friedman statistic over Q(T − 1) agrees.
    [Fact]
    public void Kendalls_W_matches_the_textbook_example_with_ties() => Assert.Equal(0.828, Concordance.KendallW(
    [
        [1, 4.5f, 2, 4.5f, 3, 7.5f, 6, 9, 7.5f, 10],
        [2.5f, 1, 2.5f, 4.5f, 4.5f, 8, 9, 6.5f, 10, 6.5f],
        [2, 1, 4.5f, 4.5f, 4.5f, 4.5f, 8, 8, 8, 10],
    ]), 3);

    [Fact]
    public void Kendalls_W_is_1_for_agreement_0_for_flat_series_and_refuses_ragged_ones()
    {
        Assert.Equal(1, Concordance.KendallW([[1, 5, 5, 3], [-9, 70, 70, 0]]), 6);
        Assert.Equal(0, Concordance.KendallW([[2, 2, 2], [7, 7, 7]]));
        Assert.Throws<InputException>(() => Concordance.KendallW([[1, 2, 3], [1, 2]]));
        Assert.Throws<InputException>(() => Concordance.KendallW([[1, float.NaN]]));
        Assert.Throws<InputException>(() => Concordance.KendallW([]));
    }

    [Fact]
    public void Ranks_match_MathNet_on_noise_integers_and_outliers()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 300; trial++)
        {
            float[] values = [.. Enumerable.Range(0, random.Next(2, 200)).Select(_ => (trial % 3) switch
            {
                0 => random.NextSingle(),
                1 => random.Next(12),
                _ => random.Next(40) == 0 ? 3e38f * (random.Next(3) - 1) : random.NextSingle(),
            })];
            double[] expected = values.Select(value => (double)value).Ranks(RankDefinition.Average);
            new Ranker(values.Length).Rank(values);
            Assert.Equal(expected, values.Select(rank => rank + (values.Length + 1) / 2.0));
        }
    }

    [Theory]
    [InlineData(13, 9, 1)]
    [InlineData(7, 11, 5)]
    [InlineData(1, 20, 3)]
    public void Regions_follow_borders_that_no_block_follows(int sizeX, int sizeY, int sizeZ)
    {
        var mask = Mask.Where(Grid.Centered(sizeX, sizeY, sizeZ), (x, y, z) => y > 0 && (x, y, z) != (0, 3, 0));
        BoldRun run = PlantedRun.Of(mask, (at, scan) => 100 * Math.Sin(scan * (at.X + at.Y < 7 ? 0.3 : 1.1)));

        var regions = HomogeneousRegions.Find(run.Series, 0.995);

        Assert.Equal(2, regions.Voxels.Count);
        Assert.All(regions.Voxels, voxels =>
            Assert.Single(voxels.Select(mask.PositionOf).DistinctBy(at => at.X + at.Y < 7)));
    }

    [Theory]
    [InlineData(0.25)]
    [InlineData(0.45)]
    [InlineData(0.7)]
    public void Every_region_is_homogeneous_and_no_two_that_touch_could_merge(double threshold)
    {
        var mask = Mask.Where(Grid.Centered(9, 10, 3), (x, y, z) => (x + 2 * y + z) % 11 != 0);
        VoxelSeries series = PlantedRun.Of(mask, (at, scan) => 0.3 * at.X * Math.Sin(scan + at.Y / 3.0)).Series;

        var regions = HomogeneousRegions.Find(series, threshold);

        Assert.Equal(Enumerable.Range(0, mask.Count), regions.Voxels.SelectMany(voxels => voxels).Order());
        Assert.All(regions.Concordances, w => Assert.True(w > threshold));
        Assert.All(regions.Voxels.Zip(regions.Concordances), pair => Assert.Equal(W(pair.First), pair.Second, 1e-5));
        Assert.All(
            mask.Lattice().Edges().Select(edge => (A: Region(edge.From), B: Region(edge.To))).Where(p => p.A != p.B),
            pair => Assert.True(W([.. pair.A, .. pair.B]) <= threshold + 1e-6));

        int[] Region(int voxel) => regions.Voxels[(int)regions.Labels[voxel] - 1];

        double W(int[] voxels) => Concordance.KendallW(Array.ConvertAll(voxels, series.TimeCourse));
    }
}
