using FmriBayes.Glm;
using FmriBayes.Imaging;
using FmriBayes.Models;

namespace FmriBayes.Detectors.Tests;

public class BaselineTests
{
    // The fifteen p values of Benjamini and Hochberg (1995), section 4, of which they reject four and Bonferroni three.
    private static readonly double[] Published =
        [0.0001, 0.0004, 0.0019, 0.0095, 0.0201, 0.0278, 0.0298, 0.0344, 0.0459, 0.324, 0.4262, 0.5719, 0.6528, 0.759,
            0.9999];

    [Fact]
    public void The_GLM_detector_rejects_what_Benjamini_and_Hochberg_reject()
    {
        var z = VoxelMap.Create(Mask.Full(Grid.Centered(15, 1, 1)), voxel => ZScore.FromUpperTail(Published[voxel]));

        Assert.Equal(4, new GlmDetector().Detect(z).ActiveCount);
        Assert.Equal(3, new GlmDetector { Error = ErrorRate.Fwe(0.05) }.Detect(z).ActiveCount);
        Assert.Equal(9, new GlmDetector { Error = ErrorRate.Fpr(0.05) }.Detect(z).ActiveCount);
        Assert.Equal(-1, new GlmDetector { TwoSided = true }.Detect(z).Active[14]);
    }

    [Fact]
    public void Tfce_equals_a_fine_sum_over_heights()
    {
        const double step = 0.002;
        Mask mask = Mask.Where(Grid.Centered(7, 6, 3), (x, y, z) => (x + 2 * y + z) % 7 != 0);
        VoxelMap z =
            NullMaps.FromSmoothness(mask, Smoothness.Isotropic(0.5)).Draw(1)[0].Map(v => Math.Round(v + 0.5, 1));
        var sums = new double[mask.Count];
        for (double height = step / 2; height < z.Max(); height += step)
        {
            foreach (Cluster cluster in Clusters.Find(z.Map(value => value > height ? 1 : 0), z, Neighborhood.Faces))
            {
                cluster.Voxels.ToList()
                    .ForEach(voxel => sums[voxel] += Math.Sqrt(cluster.Voxels.Count) * height * height * step);
            }
        }

        Assert.All(new TfceDetector().Detect(z).Score, (score, voxel) => Assert.Equal(sums[voxel], score, 1e-3));
    }
}
