namespace FmriBayes.Imaging;

/// <summary>A statistic image that another program wrote.</summary>
public static class ZMap
{
    /// <summary>Reads a z map. Programs mark the outside with 0 or NaN, so those voxels are left out.</summary>
    /// <param name="path">The image.</param>
    /// <param name="mask">A mask image on any grid of its space.</param>
    /// <param name="warnings">Receives what was unusual.</param>
    public static VoxelMap Load(string path, string? mask = null, ICollection<string>? warnings = null)
    {
        var image = Volume.Load(path);
        image.Warnings.ToList().ForEach(warning => warnings?.Add(warning));
        VoxelMap all = image.Within(mask is null ? Mask.Full(image.Grid) : Mask.Load(mask, image.Grid, warnings));
        VoxelMap z = image.Within(all.Mask.Keep(voxel => all[voxel] != 0 && float.IsFinite(all[voxel])));
        if (z.Count == 0)
        {
            throw Problem.In(path, "the mask is empty: the map is 0 or NaN throughout. Give a z map and a mask of it.");
        }

        if (mask is not null && z.Count < all.Count)
        {
            warnings.Warn(path, $"{all.Count - z.Count} voxel(s) of the mask are 0 or not finite, and were left out.");
        }
        else if (all.Count(float.IsInfinity) is > 0 and int infinite)
        {
            warnings.Warn(path, $"{infinite} infinite voxel(s) were left out.");
        }

        // Half of all noise is negative, and over a third lies within half a standard deviation of 0.
        if (z.Count >= 100 && (z.All(value => value > 0) || !z.Any(value => Math.Abs(value) < 0.5)))
        {
            warnings.Warn(path, "it has no negative values or none near 0, so it looks thresholded, or is not a z map. "
                + "Error rates hold only for a whole z map.");
        }

        return z;
    }
}
