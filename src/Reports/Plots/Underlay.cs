using FmriBayes.Imaging;

namespace FmriBayes.Reports;

/// <summary>An anatomical image in grays, looked up by place so that its grid need not be the map's.</summary>
internal sealed class Underlay
{
    private readonly Volume image;
    private readonly Affine toVoxel;
    private readonly double low, high;

    public Underlay(Volume image)
    {
        (this.image, toVoxel) = (image, image.Grid.Affine.Inverse());

        // A percentile of a sample, so that a few bright vessels do not darken the rest.
        List<float> sample = [];
        ReadOnlySpan<float> all = image.Values.Span;
        for (int index = 0; index < all.Length; index += all.Length / 8000 | 1)
        {
            if (float.IsFinite(all[index]) && all[index] != 0)
            {
                sample.Add(all[index]);
            }
        }

        sample.Sort();
        (low, high) = sample.Count == 0 ? (0, 1)
            : (Math.Min(0, sample[sample.Count / 50]), sample[sample.Count * 99 / 100]);
    }

    public Color At(Point3 place)
    {
        Point3 voxel = toVoxel.Apply(place);
        int x = (int)Math.Round(voxel.X), y = (int)Math.Round(voxel.Y), z = (int)Math.Round(voxel.Z);
        double share = image.Grid.Contains(x, y, z) ? (image[x, y, z] - low) / (high - low) : 0;

        // Short of white, which would hide the pale end of an overlay.
        return Color.Black.Toward(Color.White, share > 0 ? 0.72 * Math.Min(share, 1) : 0);
    }
}
