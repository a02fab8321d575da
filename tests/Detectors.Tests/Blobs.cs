using FmriBayes.Glm;
using FmriBayes.Imaging;

namespace FmriBayes.Detectors.Tests;

/// <summary>Small z maps with two balls of activation, whose noise is known.</summary>
internal static class Blobs
{
    public static Mask Box { get; } = Mask.Full(Grid.Centered(20, 18, 10, 3));

    /// <summary>1 in one ball and <paramref name="second"/> in the other.</summary>
    public static VoxelMap Truth(int second = 1) => VoxelMap.Create(Box, voxel => Box.PositionOf(voxel) switch
    {
        var (x, y, z) when Square(x - 5) + Square(y - 5) + Square(z - 4) <= 9 => 1,
        var (x, y, z) when Square(x - 14) + Square(y - 12) + Square(z - 5) <= 6 => second,
        _ => 0,
    });

    public static DetectorInput Scan(VoxelMap truth, double effect, double correlation, int seed)
    {
        var noise = NullMaps.FromSmoothness(Box, Smoothness.Isotropic(correlation));
        VoxelMap drawn = noise.Draw(1, 1000 + seed)[0];
        return new DetectorInput(VoxelMap.Create(Box, voxel => drawn[voxel] + effect * truth[voxel]), nulls: noise);
    }

    public static int Wrong(Detection found, VoxelMap truth) =>
        found.Active.Zip(truth).Count(pair => pair.First != 0 && pair.First != pair.Second);

    public static double FalseShare(Detection found, VoxelMap truth) =>
        (double)Wrong(found, truth) / Math.Max(1, found.ActiveCount);

    private static int Square(int value) => value * value;
}
