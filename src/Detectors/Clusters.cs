using FmriBayes.Imaging;
using FmriBayes.Models;

namespace FmriBayes.Detectors;

/// <summary>Connected voxels that were called with the same sign.</summary>
/// <param name="Sign">1 for activation, −1 for deactivation.</param>
/// <param name="Voxels">Their numbers in the mask.</param>
/// <param name="Volume">Cubic millimetres.</param>
/// <param name="Peak">Where z is most extreme, in millimetres.</param>
/// <param name="PeakZ">The z there.</param>
/// <param name="Center">The mean position, in millimetres.</param>
public sealed record Cluster(
    int Sign, IReadOnlyList<int> Voxels, double Volume, Point3 Peak, double PeakZ, Point3 Center);

/// <summary>Finds connected groups of called voxels.</summary>
public static class Clusters
{
    /// <summary>The clusters of a detection's Active map, largest first.</summary>
    public static IReadOnlyList<Cluster> Find(
        VoxelMap active, VoxelMap z, Neighborhood neighborhood = Neighborhood.Corners)
    {
        Mask mask = active.Mask;
        return [.. Components(active, neighborhood).OrderByDescending(voxels => voxels.Count).Select(voxels =>
        {
            int sign = Math.Sign(active[voxels[0]]), peak = voxels.MaxBy(voxel => sign * z[voxel]);
            Point3 center = 1.0 / voxels.Count * voxels.Aggregate(default(Point3), (sum, voxel) => sum + World(voxel));
            double volume = voxels.Count * Math.Abs(mask.Grid.Affine.Determinant);
            return new Cluster(sign, voxels, volume, World(peak), z[peak], center);
        })];

        Point3 World(int voxel)
        {
            var position = mask.PositionOf(voxel);
            return mask.Grid.ToWorld(position.X, position.Y, position.Z);
        }
    }

    /// <summary>Connected voxels that share a value other than 0.</summary>
    internal static IEnumerable<List<int>> Components(VoxelMap labels, Neighborhood neighborhood)
    {
        Offset[] steps = [.. new Lattice(1, 1, 1, neighborhood).Directions
            .SelectMany(step => new[] { step, new Offset(-step.X, -step.Y, -step.Z) })];
        var seen = new bool[labels.Count];
        for (int seed = 0; seed < seen.Length; seed++)
        {
            if (seen[seed] || labels[seed] == 0)
            {
                continue;
            }

            seen[seed] = true;
            List<int> members = [seed];
            for (int next = 0; next < members.Count; next++)
            {
                var (x, y, z) = labels.Mask.PositionOf(members[next]);
                foreach (Offset step in steps)
                {
                    int other = labels.Mask.IndexOf(x + step.X, y + step.Y, z + step.Z);
                    if (other >= 0 && !seen[other] && labels[other] == labels[seed])
                    {
                        seen[other] = true;
                        members.Add(other);
                    }
                }
            }

            yield return members;
        }
    }
}
