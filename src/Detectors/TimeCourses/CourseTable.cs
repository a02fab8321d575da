using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FmriBayes.Imaging;

namespace FmriBayes.Detectors;

/// <summary>Time courses stored voxel by voxel, for methods that compare one whole course with another.</summary>
internal sealed class CourseTable
{
    // Pages keep the table clear of the limit on one array's length.
    private const int PageRows = 1024, TileRows = 32;

    private readonly VoxelSeries series;
    private readonly float[][] pages;

    /// <summary>Room for a series' courses; <see cref="Fill"/> copies them.</summary>
    public CourseTable(VoxelSeries series)
    {
        (this.series, Count, Length) = (series, series.Mask.Count, series.ScanCount);
        pages = [.. Enumerable.Range(0, (Count + PageRows - 1) / PageRows).Select(page =>
            GC.AllocateUninitializedArray<float>(Math.Min(PageRows, Count - page * PageRows) * Length))];
    }

    public int Count { get; }

    public int Length { get; }

    public Span<float> this[int voxel] => pages[voxel / PageRows].AsSpan(voxel % PageRows * Length, Length);

    /// <summary>Overwrites the table with courses whose dot products are correlations. Returns their lengths.</summary>
    public float[] FillStandardized(DetectOptions options)
    {
        var norms = new float[Count];
        Fill(options, norms);
        return norms;
    }

    /// <summary>Gives a course mean 0 and length 1, or leaves 0 if it is flat. Returns its old length.</summary>
    public static float Standardize(Span<float> course)
    {
        TensorPrimitives.Subtract(course, TensorPrimitives.Sum<float>(course) / course.Length, course);
        float norm = TensorPrimitives.Norm<float>(course);
        TensorPrimitives.Multiply(course, norm > 1e-30f ? 1 / norm : 0, course);
        return norm;
    }

    /// <summary>Copies the courses, standardized if there is somewhere to put their lengths.</summary>
    public void Fill(DetectOptions options, float[]? norms = null) =>
        Work.Blocks(Count, TileRows, options.Threads, (first, rows) =>
        {
            Transpose(first, rows);
            for (int voxel = first; voxel < first + rows; voxel++)
            {
                if (!TensorPrimitives.IsFiniteAll<float>(this[voxel]))
                {
                    throw new InputException(
                        $"The time course at voxel {series.Mask.PositionOf(voxel)} is not finite; mask it out.");
                }

                norms?[voxel] = Standardize(this[voxel]);
            }
        }, options.Cancellation);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Transpose(int first, int rows)
    {
        int length = Length;
        Span<float> tile = pages[first / PageRows].AsSpan(first % PageRows * length, rows * length);
        for (int scan = 0; scan < length; scan++)
        {
            ReadOnlySpan<float> values = series.ScanValues(scan).Slice(first, rows);
            for (int row = 0; row < values.Length; row++)
            {
                tile[row * length + scan] = values[row];
            }
        }
    }
}
