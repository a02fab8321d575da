using FmriBayes.Imaging;

namespace FmriBayes.Evaluation;

/// <summary>The stand-in for the resting scans to which Svensén et al. and Lu et al. added their signals.</summary>
internal static class RestingNoise
{
    public const double Rho = 0.3;

    /// <summary>A level of 1000, plus a signal of (voxel, scan), plus AR(1) noise, independent in space.</summary>
    public static VoxelSeries Around(
        Mask mask, int scanCount, Func<int, int, double> signal, double deviation, RandomStream random)
    {
        float[] noise = new float[mask.Count], fresh = new float[mask.Count];
        random.FillGaussian(noise);
        return new VoxelSeries(mask, Enumerable.Range(0, scanCount).Select(scan =>
        {
            random.FillGaussian(fresh);
            var values = new float[mask.Count];
            for (int voxel = 0; voxel < values.Length; voxel++)
            {
                noise[voxel] = (float)(Rho * noise[voxel] + Math.Sqrt(1 - Rho * Rho) * fresh[voxel]);
                values[voxel] = (float)(1000 + signal(voxel, scan) + deviation * noise[voxel]);
            }

            return values;
        }));
    }
}
