using FmriBayes.Imaging;

namespace FmriBayes.Evaluation.Tests;

public class CortexPhantomTests
{
    [Fact]
    public void Active_voxels_have_the_z_that_was_asked_for_and_the_rest_none()
    {
        Phantom phantom = new CortexPhantom { Grid = Grid.Centered(24, 28, 20, 4), Strength = 2 }.Generate(seed: 3);

        ILookup<float, double> z = phantom.Truth.Zip(phantom.ToInput().Z)
            .ToLookup(voxel => voxel.First, voxel => (double)voxel.Second);

        Assert.Equal(2, z[1].Average(), tolerance: 0.3);
        Assert.Equal(0, z[0].Average(), tolerance: 0.1);
    }
}
