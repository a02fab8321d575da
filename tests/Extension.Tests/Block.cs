using FmriBayes.Detectors;
using FmriBayes.Imaging;
using FmriBayes.Models;
using MathNet.Numerics.Distributions;

namespace FmriBayes.Extension.Tests;

/// <summary>144 active voxels, in a block, among 1,536.</summary>
internal static class Block
{
    private static readonly Mask Mask = Mask.Full(Grid.Centered(16, 16, 6, 3));

    public static VoxelMap Truth { get; } = VoxelMap.Create(
        Mask, voxel => Mask.PositionOf(voxel) is ( >= 6 and < 12, >= 6 and < 12, < 4) ? 1 : 0);

    public static Lattice Lattice(Neighborhood neighborhood = Neighborhood.Faces) => Mask.Lattice(neighborhood);

    public static VoxelMap Noisy(double signal, int seed)
    {
        var random = new Random(seed);
        return Truth.Map(active => Normal.Sample(random, signal * active, 1));
    }
}
