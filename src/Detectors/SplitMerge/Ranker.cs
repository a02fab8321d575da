using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace FmriBayes.Detectors;

/// <summary>Replaces values by their ranks less the mean rank. Ties share the mean of their ranks.</summary>
internal sealed class Ranker(int length)
{
    private const int LongestInsertion = 24;

    private readonly int[] buckets = new int[length], ends = new int[2 * length + 1], order = new int[length];
    private readonly float[] sorted = new float[length];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Rank(Span<float> values)
    {
        Sort(values);
        for (int start = 0, end; start < sorted.Length; start = end)
        {
            for (end = start + 1; end < sorted.Length && sorted[end] == sorted[start];)
            {
                end++;
            }

            for (int place = start; place < end; place++)
            {
                values[order[place]] = (start + end - sorted.Length) * 0.5f;
            }
        }
    }

    // Ranking is most of split-merge's work, and a bucket sort takes linear time on values that are spread like noise.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sort(ReadOnlySpan<float> values)
    {
        double least = TensorPrimitives.Min(values), range = TensorPrimitives.Max(values) - least;
        double scale = range > 0 ? (ends.Length - 2) / range : 0;
        int fullest = 0;
        Array.Clear(ends);
        for (int time = 0; time < values.Length; time++)
        {
            buckets[time] = double.ConvertToIntegerNative<int>((values[time] - least) * scale);
            ends[buckets[time] + 1]++;
        }

        for (int bucket = 1, total = 0; bucket < ends.Length; bucket++)
        {
            fullest = Math.Max(fullest, ends[bucket]);
            ends[bucket] = total += ends[bucket];
        }

        for (int time = 0; time < values.Length; time++)
        {
            int place = ends[buckets[time]]++;
            (sorted[place], order[place]) = (values[time], time);
        }

        if (fullest > LongestInsertion)
        {
            Array.Sort(sorted, order);
            return;
        }

        for (int next = 1; next < sorted.Length; next++)
        {
            for (int place = next; place > 0 && sorted[place - 1] > sorted[place]; place--)
            {
                (sorted[place - 1], sorted[place]) = (sorted[place], sorted[place - 1]);
                (order[place - 1], order[place]) = (order[place], order[place - 1]);
            }
        }
    }
}
