using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace FmriBayes.Imaging;

/// <summary>Takes a run's scans one by one and keeps their masked voxels and their mean.</summary>
internal sealed class MaskedScans(ScanSource source, Mask? given, double smoothing, List<string> warnings)
{
    private const int ReferenceScans = 5;
    private readonly float[] sum = new float[source.Grid.VoxelCount];
    private readonly List<float[]> waiting = [], kept = [];
    private float[] firstScan = [], spread = [];
    private Mask? mask;
    private GaussianFilter? filter;

    private Mask Mask => mask ?? throw new InvalidOperationException("No scans have been added.");

    public void Add(float[] scan)
    {
        TensorPrimitives.Add(sum, scan, sum);
        if (mask is not null)
        {
            Keep(scan);
            return;
        }

        waiting.Add([.. scan]);
        if (waiting.Count == Math.Min(ReferenceScans, source.ScanCount))
        {
            mask = ChooseMask(Mean(waiting.Count));
            Limits.RequireMemory((long)mask.Count * source.ScanCount * sizeof(float), source.Path);
            filter = smoothing > 0 ? new GaussianFilter(Mask.Full(source.Grid), mask, smoothing) : null;
            (firstScan, spread) = (new float[mask.Count], new float[mask.Count]);
            mask.Gather(waiting[0], firstScan);
            waiting.ForEach(Keep);
            waiting.Clear();
        }
    }

    public Volume MeanImage() => Mean(source.ScanCount);

    /// <summary>The masked voxels that are finite and vary; the others are counted in a warning.</summary>
    public Mask Usable()
    {
        int constant = spread.Count(change => change == 0), broken = spread.Count(change => !float.IsFinite(change));
        if (constant + broken == 0)
        {
            return Mask;
        }

        string counts = $"{broken} voxel(s) with NaN or infinite values and {constant} constant voxel(s)";
        warnings.Warn(source.Path, $"{counts} were left out of the mask.");
        return constant + broken < Mask.Count
            ? Mask.Keep(voxel => spread[voxel] != 0 && float.IsFinite(spread[voxel]))
            : throw Problem.In(source.Path, $"the mask is empty without its {counts}. Check the scans and the mask.");
    }

    /// <summary>The series on a part of the mask. Scans close up in place, which halves the peak memory.</summary>
    public VoxelSeries Within(Mask part)
    {
        if (part.Count < Mask.Count)
        {
            int[] from = Array.ConvertAll(part.Voxels.ToArray(), Mask.NumberAt);
            foreach (float[] scan in kept)
            {
                for (int voxel = 0; voxel < from.Length; voxel++)
                {
                    scan[voxel] = scan[from[voxel]];
                }
            }
        }

        return new VoxelSeries([.. kept], part);
    }

    private Mask ChooseMask(Volume reference)
    {
        if (given is null)
        {
            Mask found = BrainMask.Find(reference);
            return found.Count > 0 ? found : throw Problem.In(
                source.Path, "the automatic mask is empty, as the first scans hold only 0 or NaN. Give a mask.");
        }

        float level = BrainMask.BackgroundLevel(reference) ?? float.NegativeInfinity;
        double dark = (double)reference.Within(given).Count(value => value < level) / given.Count;
        if (dark > 0.5)
        {
            warnings.Warn(source.Path, $"{Math.Round(100 * dark)}% of the mask lies on dark background. Check that "
                + "the mask is in this scan's space.");
        }

        return given;
    }

    private Volume Mean(int count)
    {
        var mean = new float[sum.Length];
        for (int index = 0; index < mean.Length; index++)
        {
            // A voxel spoilt by one NaN keeps its place in the brain, so that it is counted when it leaves.
            float total = float.IsFinite(sum[index]) ? sum[index] : FirstFinite(index) * count;
            mean[index] = total / count;
        }

        return new Volume(source.Grid, mean);
    }

    private float FirstFinite(int index) => waiting.Select(scan => scan[index]).FirstOrDefault(float.IsFinite);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Keep(float[] scan)
    {
        float[] values = GC.AllocateUninitializedArray<float>(Mask.Count);
        Mask.Gather(scan, values);

        // The summed distance from the first scan is 0 for a constant voxel, and not finite after any NaN or infinity.
        int voxel = 0;
        for (; voxel <= values.Length - Vector<float>.Count; voxel += Vector<float>.Count)
        {
            var change = Vector.Abs(new Vector<float>(values, voxel) - new Vector<float>(firstScan, voxel));
            (new Vector<float>(spread, voxel) + change).CopyTo(spread, voxel);
        }

        for (; voxel < values.Length; voxel++)
        {
            spread[voxel] += Math.Abs(values[voxel] - firstScan[voxel]);
        }

        kept.Add(filter?.Apply(scan) ?? values);
    }
}
