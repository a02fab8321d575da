using FmriBayes.Imaging;

namespace FmriBayes.Evaluation;

internal static class Truths
{
    /// <summary>The truth itself, once it is seen to lie on the mask of what it will judge.</summary>
    public static VoxelMap On(this VoxelMap truth, Mask mask) =>
        truth.Mask.Matches(mask)
            ? truth
            : throw new InputException(
                $"The truth has {truth.Count} voxels in {truth.Mask.Grid}, but the map has {mask.Count} in "
                + $"{mask.Grid}. Put both on one mask.");
}
