using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FmriBayes.Imaging;

namespace FmriBayes.Detectors;

/// <summary>Time courses stored voxel by voxel, for methods that compare one whole course with another.</summary>
internal sealed class CourseTable
{
    // Pages keep the table clear of the limit on one array's length.
    private const int PageRows = 1024, TileRows = 32;

    private readonly float[][] pages;

    /// <summary>Copies the courses, and passes each through <paramref name="prepare"/> while it is in cache.</summary>
    public CourseTable(VoxelSeries series, DetectOptions options, Func<Action<int, Span<float>>> prepare)
    {
        (Count, Length) = (series.Mask.Count, series.ScanCount);
        pages = new float[(Count + PageRows - 1) / PageRows][];
        Work.Blocks(Count, PageRows, options.Threads, (start, count) =>
        {
            pages[start / PageRows] = GC.AllocateUninitializedArray<float>(count * Length);
            Action<int, Span<float>> finish = prepare();
            for (int first = start; first < start + count; first += TileRows)
            {
                int rows = Math.Min(TileRows, start + count - first);
                Transpose(series, first, rows);
                for (int voxel = first; voxel < first + rows; voxel++)
                {
                    finish(voxel, TensorPrimitives.IsFiniteAll<float>(this[voxel])
                        ? this[voxel]
                        : throw new InputException(
                            $"The time course at voxel {series.Mask.PositionOf(voxel)} is not finite; mask it out."));
                }
            }
        }, options.Cancellation);
    }

    public int Count { get; }

    public int Length { get; }

    public Span<float> this[int voxel] => pages[voxel / PageRows].AsSpan(voxel % PageRows * Length, Length);

    /// <summary>Courses of mean 0 and length 1, whose dot products are correlations, and their old lengths.</summary>
    public static (CourseTable Table, float[] Norms) Standardized(VoxelSeries series, DetectOptions options)
    {
        var norms = new float[series.Mask.Count];
        return (new CourseTable(series, options, () => (voxel, course) => norms[voxel] = Standardize(course)), norms);
    }

    /// <summary>Gives a course mean 0 and length 1, or leaves 0 if it is flat. Returns its old length.</summary>
    public static float Standardize(Span<float> course)
    {
        TensorPrimitives.Subtract(course, TensorPrimitives.Sum<float>(course) / course.Length, course);
        float norm = TensorPrimitives.Norm<float>(course);
        TensorPrimitives.Multiply(course, norm > 1e-30f ? 1 / norm : 0, course);
        return norm;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Transpose(VoxelSeries series, int first, int rows)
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
