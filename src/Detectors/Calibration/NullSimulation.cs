using FmriBayes.Imaging;

namespace FmriBayes.Detectors;

/// <summary>Hands out fresh null maps of a scan, a batch at a time and on all threads.</summary>
internal sealed class NullSimulation(DetectorInput input, DetectOptions options, int plannedMaps)
{
    // Drawing a batch costs a pass over the time courses, and holding it four bytes a voxel and map.
    private const int BatchValues = 7_000_000;
    private int drawn, done;

    /// <param name="count">The number of maps.</param>
    /// <param name="planted">The z to add to each, 0 where nothing is active.</param>
    /// <param name="measure">Given a map's number, the map, and options for one thread.</param>
    public T[] Run<T>(int count, VoxelMap? planted, Func<int, DetectorInput, DetectOptions, T> measure)
    {
        var results = new T[count];
        int batches = (int)Math.Ceiling((double)count * input.Mask.Count / BatchValues);
        int batch = Math.Max(Work.ThreadCount(options.Threads), (count + batches - 1) / batches);
        DetectOptions single = options with { Threads = 1, Progress = null };
        for (int first = 0; first < count; first += batch)
        {
            IReadOnlyList<VoxelMap> noise = input.Nulls.Draw(
                Math.Min(batch, count - first), options.Seed, drawn, options.Threads, options.Cancellation);
            drawn += noise.Count;
            Work.For(noise.Count, options.Threads, map =>
            {
                VoxelMap z = planted is null
                    ? noise[map]
                    : new VoxelMap(input.Mask, Floats.Add(noise[map].Values.Span, planted.Values.Span));
                results[first + map] = measure(first + map, input.WithZ(z), single);
                options.Progress?.Report((double)Interlocked.Increment(ref done) / plannedMaps);
            }, options.Cancellation);
        }

        return results;
    }
}
