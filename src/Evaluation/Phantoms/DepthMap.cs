using FmriBayes.Imaging;

namespace FmriBayes.Evaluation;

/// <summary>Millimetres below the surface of a mask, by a two-pass chamfer transform.</summary>
internal sealed class DepthMap
{
    private readonly Mask mask;
    private readonly double[] depths;
    private readonly double outside;

    public DepthMap(Mask mask)
    {
        Point3 size = mask.Grid.VoxelSize;
        (this.mask, outside) = (mask, -Math.Min(size.X, Math.Min(size.Y, size.Z)) / 2);
        depths = [.. Enumerable.Repeat(1e6, mask.Count)];
        for (int step = 0; step < 2 * mask.Count; step++)
        {
            int voxel = step < mask.Count ? step : 2 * mask.Count - 1 - step, sign = step < mask.Count ? 1 : -1;
            var (x, y, z) = mask.PositionOf(voxel);
            for (int cell = 0; cell < 13; cell++)
            {
                int dx = sign * (cell % 3 - 1), dy = sign * (cell / 3 % 3 - 1), dz = sign * (cell / 9 - 1);
                double length = new Point3(dx * size.X, dy * size.Y, dz * size.Z).Length;
                depths[voxel] = Math.Min(depths[voxel], Depth(x + dx, y + dy, z + dz) + length);
            }
        }
    }

    /// <summary>The depth of a voxel's centre, and its gradient.</summary>
    public (double Depth, Point3 Inward) At(int x, int y, int z)
    {
        Point3 size = mask.Grid.VoxelSize;
        return (Depth(x, y, z), new Point3(
            (Depth(x + 1, y, z) - Depth(x - 1, y, z)) / (2 * size.X),
            (Depth(x, y + 1, z) - Depth(x, y - 1, z)) / (2 * size.Y),
            (Depth(x, y, z + 1) - Depth(x, y, z - 1)) / (2 * size.Z)));
    }

    // A single slice is a cut through a brain: it has no surface above or below.
    private double Depth(int x, int y, int z) =>
        mask.IndexOf(x, y, mask.Grid.SizeZ == 1 ? 0 : z) is >= 0 and int voxel ? depths[voxel] : outside;
}
