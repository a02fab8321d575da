using System.Numerics.Tensors;
using FmriBayes.Models;

namespace FmriBayes.Detectors;

/// <summary>A region from which growth starts, with its standardized mean time course.</summary>
internal sealed record Seed(int[] Voxels, float[] Course);

/// <summary>
/// Region growing at all thresholds at once. A voxel joins a seed at the weakest correlation with the seed's course
/// along the best path from it, and the threshold falls from 1 as in Dijkstra's search.
/// </summary>
internal static class RegionGrowth
{
    // Far below the threshold every seed floods the whole brain, at a cost of seeds × voxels. There a voxel therefore
    // passes on only the first seeds to reach it: as many as this budget of visits allows, and at least one.
    private const int Visits = 1 << 18;

    /// <summary>Each voxel's highest level: 1 in a seed, −1 if never reached. Exact above the threshold.</summary>
    public static float[] Levels(
        IReadOnlyList<Seed> seeds, CourseTable courses, Lattice lattice, double threshold, CancellationToken stop)
    {
        int share = Math.Max(1, Visits / courses.Count);
        float[] levels = [.. Enumerable.Repeat(-1f, courses.Count)];
        var visitors = new int[courses.Count];
        var offered = new HashSet<long>();
        var queue = new PriorityQueue<(int Seed, int Voxel), float>();
        for (int seed = 0; seed < seeds.Count; seed++)
        {
            foreach (int voxel in seeds[seed].Voxels)
            {
                offered.Add(Key(seed, voxel));
                queue.Enqueue((seed, voxel), -1);
            }
        }

        while (queue.TryDequeue(out var next, out float depth))
        {
            stop.ThrowIfCancellationRequested();
            if (IsOpen(next.Voxel, -depth))
            {
                visitors[next.Voxel]++;
                levels[next.Voxel] = Math.Max(levels[next.Voxel], -depth);
                for (int direction = 0; direction < lattice.Directions.Count; direction++)
                {
                    Offer(next.Seed, lattice.Forward(direction)[next.Voxel], -depth);
                    Offer(next.Seed, lattice.Backward(direction)[next.Voxel], -depth);
                }
            }
        }

        return levels;

        long Key(int seed, int voxel) => (long)seed * courses.Count + voxel;

        bool IsOpen(int voxel, float level) => level > threshold || visitors[voxel] < share;

        // Levels only fall, so a seed's first offer to a voxel is its best.
        void Offer(int seed, int voxel, float level)
        {
            if (voxel >= 0 && IsOpen(voxel, level) && offered.Add(Key(seed, voxel)))
            {
                float correlation = TensorPrimitives.Dot<float>(courses[voxel], seeds[seed].Course);
                queue.Enqueue((seed, voxel), -Math.Min(level, correlation));
            }
        }
    }
}
