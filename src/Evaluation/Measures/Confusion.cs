using FmriBayes.Imaging;

namespace FmriBayes.Evaluation;

/// <summary>
/// How many voxels of each true label got each label. In the rates, 0 is "not active", and a call is true only if its
/// label is the right one. A rate with nothing to count is NaN, unless it says otherwise.
/// </summary>
[TypeFormatterSource]
public sealed class Confusion
{
    private readonly Dictionary<(int Truth, int Called), int> counts = [];

    /// <summary>Counts two maps of whole numbers, such as a detection's Active and a phantom's Truth.</summary>
    public Confusion(VoxelMap called, VoxelMap truth)
    {
        if (!truth.On(called.Mask).Concat(called).All(float.IsInteger))
        {
            throw new InputException("A confusion matrix counts labels, but a map holds a value that is not whole.");
        }

        for (int voxel = 0; voxel < called.Count; voxel++)
        {
            var cell = ((int)truth[voxel], (int)called[voxel]);
            counts[cell] = counts.GetValueOrDefault(cell) + 1;
        }

        Labels = [.. counts.Keys.SelectMany(cell => new[] { cell.Truth, cell.Called }).Distinct().Order()];
    }

    /// <summary>The labels that occur in either map, rising.</summary>
    public IReadOnlyList<int> Labels { get; }

    /// <summary>Active voxels that were given their label.</summary>
    public int TruePositives => Count((truth, called) => truth != 0 && called == truth);

    /// <summary>Inactive voxels that were called.</summary>
    public int FalsePositives => Count((truth, called) => truth == 0 && called != 0);

    /// <summary>The share of active voxels that was found.</summary>
    public double TruePositiveRate => (double)TruePositives / Active;

    /// <summary>The share of inactive voxels that was called.</summary>
    public double FalsePositiveRate => (double)FalsePositives / Count((truth, _) => truth == 0);

    /// <summary>The share of calls that is wrong; 0 if there is none.</summary>
    public double FalseDiscoveryRate => (double)(Called - TruePositives) / Math.Max(1, Called);

    /// <summary>Twice the overlap over the sum of both sizes; 1 if both are empty.</summary>
    public double Dice => Active + Called == 0 ? 1 : 2.0 * TruePositives / (Active + Called);

    private int Active => Count((truth, _) => truth != 0);

    private int Called => Count((_, called) => called != 0);

    /// <summary>The number of voxels with this true label that were given that one.</summary>
    public int this[int truth, int called] => counts.GetValueOrDefault((truth, called));

    private int Count(Func<int, int, bool> counted) =>
        counts.Sum(cell => counted(cell.Key.Truth, cell.Key.Called) ? cell.Value : 0);
}
