using FmriBayes.Glm;
using FmriBayes.Imaging;
using MathNet.Numerics.Statistics;

namespace FmriBayes.Detectors.Tests;

public sealed class FuzzyTests
{
    private static readonly Mask Slice = Mask.Full(Grid.Centered(40, 30, 1));

    private static BoldRun TwoSignals => PlantedRun.Of(Slice, (at, scan) =>
        at.X < 5 ? 4 * PlantedRun.Task(scan) : at.X >= 35 ? 3 * Math.Sin(scan * 0.7) : 0);

    [Fact]
    public void The_cluster_that_follows_the_task_is_called_and_the_screen_drops_white_noise()
    {
        Detection detection =
            new FuzzyDetector { ClusterCount = 2, Membership = 0.5 }.Detect(TwoSignals.Fit().Contrast());

        Assert.InRange(detection.Active.Where((_, voxel) => Slice.PositionOf(voxel).X < 5).Sum(), 150, 150);
        Assert.InRange(detection.ActiveCount, 150, 153);
        Assert.InRange(detection.Parameters["clustered voxels"], 300, 320);
        Assert.Empty(detection.Warnings);
    }

    [Theory]
    [InlineData(1.5)]
    [InlineData(2)]
    public void The_result_is_a_fixed_point_of_Bezdeks_equations(double m)
    {
        var courses = new CourseTable(TwoSignals.Series);
        courses.FillStandardized(new());
        int[] voxels = [.. Enumerable.Range(0, Slice.Count)];
        var settings = new FuzzyDetector { ClusterCount = 3, Fuzziness = m, Tolerance = 1e-5, MaxIterations = 2000 };
        float[][] centroids = new FuzzyClusters(courses, voxels, settings, new()).Centroids;

        double[][] memberships = Array.ConvertAll(voxels, voxel =>
        {
            double[] distances = [.. centroids.Select(centroid => Pearson(centroid, courses[voxel].ToArray()))
                .Select(r => Math.Sqrt((1 - r) / (1 + r)))];
            return Array.ConvertAll(distances, own => 1 / distances.Sum(other => Math.Pow(own / other, 2 / (m - 1))));
        });
        Assert.All(centroids, (centroid, cluster) => Assert.Equal(1, Pearson(centroid, [.. centroid.Select((_, scan) =>
            (float)voxels.Sum(voxel => Math.Pow(memberships[voxel][cluster], m) * courses[voxel][scan]))]), 1e-6));

        static double Pearson(float[] a, float[] b) =>
            Correlation.Pearson(a.Select(value => (double)value), b.Select(value => (double)value));
    }

    [Fact]
    public void More_clusters_than_screened_voxels_gives_an_empty_result_that_says_why()
    {
        Detection detection = new FuzzyDetector().Detect(PlantedRun.Of(Slice, (_, _) => 0).Fit().Contrast());

        Assert.All(detection.Score, score => Assert.Equal(0, score));
        Assert.Contains("too few for 30 clusters", Assert.Single(detection.Warnings));
        Assert.Throws<InputException>(() => new FuzzyDetector { Fuzziness = 1 });
    }
}
