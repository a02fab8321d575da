using System.Numerics.Tensors;
using FmriBayes.Imaging;

namespace FmriBayes.Detectors;

/// <summary>Runs a detector on fresh null maps of a scan, and counts its errors at the scan's own scores.</summary>
internal sealed class NullSimulation(
    IDetector detector, DetectorInput input, VoxelMap score, DetectOptions options, int plannedMaps)
{
    // Drawing a batch costs a pass over the time courses, and holding it four bytes a voxel and map.
    private const int BatchValues = 10_000_000;
    private readonly ScoreLadder ladder = new(score, detector.Name);
    private int drawn, done;

    /// <param name="count">The number of maps.</param>
    /// <param name="planted">The z to add to each, 0 where nothing is active.</param>
    public ErrorCounts Run(int count, VoxelMap? planted)
    {
        var errors = new MapErrors[count];
        int batches = (int)Math.Ceiling((double)count * score.Count / BatchValues);
        int batch = (count + batches - 1) / batches;
        DetectOptions single = options with { Threads = 1, Progress = null };
        for (int first = 0; first < count; first += batch)
        {
            IReadOnlyList<VoxelMap> noise = input.Nulls.Draw(
                Math.Min(batch, count - first), options.Seed, drawn, options.Threads, options.Cancellation);
            drawn += noise.Count;
            Work.For(noise.Count, options.Threads, map =>
            {
                Detection detection = detector.Detect(input.WithZ(Add(noise[map], planted)), single);
                errors[first + map] = Count(detection, planted);
                options.Progress?.Report((double)Interlocked.Increment(ref done) / plannedMaps);
            }, options.Cancellation);
        }

        return new ErrorCounts(ladder, errors, planted?.Values.Span.Count(0f) ?? score.Count);
    }

    private static VoxelMap Add(VoxelMap noise, VoxelMap? planted)
    {
        if (planted is null)
        {
            return noise;
        }

        var sum = new float[noise.Count];
        TensorPrimitives.Add(noise.Values.Span, planted.Values.Span, sum);
        return new VoxelMap(noise.Mask, sum);
    }

    // A call in the wrong direction is false too.
    private MapErrors Count(Detection detection, VoxelMap? planted)
    {
        ReadOnlySpan<float> scores = detection.Score.Values.Span;
        ReadOnlySpan<float> truth = (planted?.Values ?? default).Span;
        ReadOnlySpan<float> directions = (detection.Direction?.Values ?? default).Span;
        int[] right = new int[ladder.Count + 1], wrong = new int[ladder.Count + 1];
        float worst = float.NegativeInfinity;
        for (int voxel = 0; voxel < scores.Length; voxel++)
        {
            bool isRight = !truth.IsEmpty && truth[voxel] != 0
                && (directions.IsEmpty || (directions[voxel] < 0) == (truth[voxel] < 0));
            (isRight ? right : wrong)[ladder.RungsBelow(scores[voxel])]++;
            worst = !isRight && scores[voxel] > worst ? scores[voxel] : worst;
        }

        for (int rung = ladder.Count - 1; rung > 0; rung--)
        {
            right[rung] += right[rung + 1];
            wrong[rung] += wrong[rung + 1];
        }

        return new MapErrors(right[1..], wrong[1..], worst);
    }
}
