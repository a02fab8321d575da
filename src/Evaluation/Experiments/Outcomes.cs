using FmriBayes.Imaging;

namespace FmriBayes.Evaluation;

internal static class Outcomes
{
    /// <summary>A slice that shows what was found, missed and falsely called.</summary>
    public static Panel Panel(string label, VoxelMap called, VoxelMap truth, int slice)
    {
        var outcomes = VoxelMap.Create(
            truth.Mask, voxel => called[voxel] != 0 ? (truth[voxel] != 0 ? 3 : 2) : (truth[voxel] != 0 ? 1 : 0));
        return new(label, outcomes.ToVolume(), slice) { Classes = ["background", "missed", "false", "found"] };
    }
}
