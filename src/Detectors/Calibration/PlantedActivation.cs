using FmriBayes.Imaging;

namespace FmriBayes.Detectors;

/// <summary>The activation that calibration plants in null maps.</summary>
internal static class PlantedActivation
{
    private const long Stream = 0x7468696E00000000;

    /// <summary>
    /// Each called voxel's mean z with those of its 26 neighbours that were called alike, which takes out most of the
    /// noise and keeps uneven strength; 0 elsewhere.
    /// </summary>
    public static VoxelMap Estimate(VoxelMap active, VoxelMap z) => VoxelMap.Create(z.Mask, voxel =>
    {
        if (active[voxel] == 0)
        {
            return 0;
        }

        var (x, y, slice) = z.Mask.PositionOf(voxel);
        double sum = 0, count = 0;
        for (int cell = 0; cell < 27; cell++)
        {
            int other = z.Mask.IndexOf(x + cell % 3 - 1, y + cell / 3 % 3 - 1, slice + cell / 9 - 1);
            if (other >= 0 && active[other] == active[voxel])
            {
                (sum, count) = (sum + z[other], count + 1);
            }
        }

        return sum / count;
    });

    /// <summary>
    /// The calls, each kept with the detector's own probability where it gives one. Calls fill the holes of a true
    /// region and smooth its rim, and planted whole they would hide the errors made there.
    /// </summary>
    public static VoxelMap Thin(Detection pilot, int seed)
    {
        var random = new RandomStream(seed, Stream);
        VoxelMap calls = pilot.Active;
        return pilot.Probability is { } chance
            ? VoxelMap.Create(calls.Mask, v => calls[v] != 0 && random.NextDouble() < chance[v] ? calls[v] : 0)
            : calls;
    }
}
