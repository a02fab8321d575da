namespace FmriBayes.Glm.Tests;

// Expected values are from mpmath at 60 digits.
public class ZScoreTests
{
    [Theory]
    [InlineData(2, 10, 1.79040993227)]
    [InlineData(0.01, 70, 0.00996434706982)]
    [InlineData(9, 73, 7.35833795313)]
    [InlineData(60, 200, 24.2436671392)]
    [InlineData(300, 1000, 67.1516372418)]
    [InlineData(45, 5000, 41.2313147601)]
    public void Both_tails_of_t_stay_finite_and_exact(float t, double degrees, double z)
    {
        Assert.Equal(z, ZScore.FromT(t, degrees), 1e-7);
        Assert.Equal(-z, ZScore.FromT(-t, degrees), 1e-7);
        Assert.Equal(-z, ZScore.FromT([-t], degrees)[0], 1e-5);
    }

    [Theory]
    [InlineData(3, 4, 50, 1.92742399141)]
    [InlineData(0.2, 3, 80, -1.2596074753)]
    [InlineData(900, 10, 1000, 47.439096815)]
    public void F_has_the_z_of_its_upper_tail(double f, double effects, double degrees, double z) =>
        Assert.Equal(z, ZScore.FromF(f, effects, degrees), 1e-7);
}
