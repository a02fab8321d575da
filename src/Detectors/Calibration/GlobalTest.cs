using FmriBayes.Imaging;

namespace FmriBayes.Detectors;

/// <summary>A Monte Carlo test of whether a scan holds any activation at all.</summary>
internal static class GlobalTest
{
    private const int Kept = 200;

    /// <summary>A map's highest scores, falling.</summary>
    public static float[] Top(VoxelMap score)
    {
        var highest = new PriorityQueue<float, float>(Kept);
        float least = float.NegativeInfinity;
        foreach (float value in score.Values.Span)
        {
            if (highest.Count < Kept)
            {
                highest.Enqueue(value, value);
            }
            else if (value > least)
            {
                highest.EnqueueDequeue(value, value);
                least = highest.Peek();
            }
        }

        return [.. highest.UnorderedItems.Select(item => item.Element).OrderDescending()];
    }

    /// <summary>
    /// The share of all maps, the scan among them, whose scores exceed a typical map's highest by as much in sum as
    /// the scan's do. One strong voxel can pass, and so can many moderate ones.
    /// </summary>
    public static double Chance(float[] scan, float[][] empty)
    {
        float[][] all = [scan, .. empty];
        float typical = all.Select(top => top[0]).Order().ElementAt((all.Length - 1) / 2);
        double[] excess = Array.ConvertAll(all, top => top.Sum(score => score > typical ? (double)score - typical : 0));
        return (double)excess.Count(sum => !(sum < excess[0])) / all.Length;
    }
}
