namespace FmriBayes.Imaging;

/// <summary>One value for every voxel of a grid.</summary>
[TypeFormatterSource]
public sealed partial class Volume
{
    /// <summary>Wraps <paramref name="values"/>, x changing fastest, without a copy: leave them unchanged.</summary>
    public Volume(Grid grid, ReadOnlyMemory<float> values)
    {
        if (values.Length != grid.VoxelCount)
        {
            throw new ArgumentException($"{values.Length} values cannot fill {grid}.", nameof(values));
        }

        (Grid, Values) = (grid, values);
    }

    /// <summary>Where the voxels lie.</summary>
    public Grid Grid { get; }

    /// <summary>The values, x changing fastest.</summary>
    public ReadOnlyMemory<float> Values { get; }

    /// <summary>One voxel's value.</summary>
    public float this[int x, int y, int z] => Grid.Contains(x, y, z)
        ? Values.Span[Grid.IndexOf(x, y, z)]
        : throw new ArgumentOutOfRangeException(nameof(x), $"({x}, {y}, {z}) is outside {Grid}.");

    /// <summary>The values inside a mask on the same grid.</summary>
    public VoxelMap Within(Mask mask)
    {
        if (!Grid.Matches(mask.Grid))
        {
            throw new InputException($"The image has {Grid}, but the mask has {mask.Grid}. Resample one of them.");
        }

        var inside = new float[mask.Count];
        mask.Gather(Values.Span, inside);
        return new VoxelMap(mask, inside);
    }
}
