using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace FmriBayes.Detectors;

/// <summary>
/// Replaces values by their ranks less the mean rank; ties share the mean of theirs. Ranking is much of split-merge's
/// work, so it avoids a sort: values are dealt into buckets, and each one's place is then corrected by comparing it
/// with its few neighbours, which takes linear time and has no branch to mispredict.
/// </summary>
internal sealed class Ranker(int length)
{
    // The most values in a bucket that are worth comparing. It also covers the last vector's overhang.
    private const int Reach = 64;

    private readonly int[] places = new int[length], ends = new int[length + 1];
    private readonly float[] ranks = new float[length + Reach];

    // Padded with values that lie where they belong, and so move nothing.
    private readonly float[] dealt =
    [
        .. Enumerable.Repeat(float.NegativeInfinity, Reach),
        .. Enumerable.Repeat(float.PositiveInfinity, length + 2 * Reach),
    ];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Rank(Span<float> values)
    {
        int fullest = Deal(values);
        if (fullest > Reach)
        {
            RankBySorting(values);
            return;
        }

        for (int place = Reach; place < Reach + values.Length; place += Vector<float>.Count)
        {
            // A true comparison is −1, so this counts half steps down.
            Vector<float> own = new(dealt, place);
            Vector<int> down = default;
            for (int distance = 1; distance < fullest; distance++)
            {
                Vector<float> before = new(dealt, place - distance), after = new(dealt, place + distance);
                down += Vector.LessThan(after, own) + Vector.LessThanOrEqual(after, own)
                    - Vector.GreaterThan(before, own) - Vector.GreaterThanOrEqual(before, own);
            }

            (Vector.ConvertToSingle(2 * Vector.CreateSequence(place - Reach, 1) - down - new Vector<int>(length - 1))
                * 0.5f).CopyTo(ranks, place - Reach);
        }

        for (int time = 0; time < values.Length; time++)
        {
            values[time] = ranks[places[time]];
        }
    }

    // Orders the values by bucket, and returns the size of the fullest.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Deal(ReadOnlySpan<float> values)
    {
        double least = TensorPrimitives.MinNumber(values), range = TensorPrimitives.MaxNumber(values) - least;
        double scale = range > 0 ? (values.Length - 1) / range : 0;
        Span<int> places = this.places, ends = this.ends;
        ends.Clear();
        for (int time = 0; time < values.Length; time++)
        {
            places[time] = double.ConvertToIntegerNative<int>((values[time] - least) * scale);
            ends[places[time] + 1]++;
        }

        int fullest = TensorPrimitives.Max<int>(ends);
        for (int bucket = 1, total = 0; bucket < ends.Length; bucket++)
        {
            ends[bucket] = total += ends[bucket];
        }

        Span<float> target = dealt.AsSpan(Reach);
        for (int time = 0; time < values.Length; time++)
        {
            target[places[time] = ends[places[time]]++] = values[time];
        }

        return fullest;
    }

    private static void RankBySorting(Span<float> values)
    {
        float[] sorted = values.ToArray();
        int[] order = [.. Enumerable.Range(0, sorted.Length)];
        Array.Sort(sorted, order);
        for (int start = 0, end = 0; start < sorted.Length; start = end)
        {
            while (end < sorted.Length && sorted[end] == sorted[start])
            {
                end++;
            }

            for (int place = start; place < end; place++)
            {
                values[order[place]] = (start + end - sorted.Length) * 0.5f;
            }
        }
    }
}
