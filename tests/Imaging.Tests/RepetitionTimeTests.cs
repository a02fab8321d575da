namespace FmriBayes.Imaging.Tests;

public sealed class RepetitionTimeTests : FileTests
{
    private const byte Seconds = 8, Milliseconds = 16, Microseconds = 24, NoUnit = 0;

    [Theory]
    [InlineData(2.4, Seconds, 2.4)]
    [InlineData(1, Seconds, 1)]
    [InlineData(720, Milliseconds, 0.72)]
    [InlineData(2e6, Microseconds, 2)]
    public void The_header_counts_with_its_unit(double step, byte unit, double expected)
    {
        var run = BoldRun.Load(Write(step, unit));
        Assert.Equal(expected, run.RepetitionTime);
        Assert.Empty(run.Warnings);
    }

    [Theory]
    [InlineData(1, NoUnit, "not trusted")]
    [InlineData(0, Seconds, "no sidecar or header")]
    [InlineData(2000, Seconds, "plausible")]
    [InlineData(2, Milliseconds, "plausible")]
    public void A_missing_or_implausible_time_is_refused(double step, byte unit, string why) =>
        Refused(() => BoldRun.Load(Write(step, unit)), why, "--tr");

    [Fact]
    public void A_header_without_a_unit_is_read_as_seconds_with_a_warning() =>
        Assert.Contains("seconds are assumed", Assert.Single(BoldRun.Load(Write(2.5, NoUnit)).Warnings));

    [Fact]
    public void The_option_beats_the_sidecar_which_beats_the_header_and_each_conflict_is_reported()
    {
        string bold = Write(2, Seconds);
        Text("bold.json", """{"RepetitionTime": 2.5}""");
        BoldRun bySidecar = BoldRun.Load(bold), byOption = BoldRun.Load(bold, options: new() { RepetitionTime = 3 });

        Assert.Equal((2.5, 3), (bySidecar.RepetitionTime, byOption.RepetitionTime));
        Assert.Contains("the header gives 2 s", Assert.Single(bySidecar.Warnings));
        Assert.Equal(2, byOption.Warnings.Count);
    }

    [Fact]
    public void The_nearest_sidecar_that_has_a_time_is_inherited()
    {
        string bold = Write(1, NoUnit, "sub-01/func/sub-01_task-a_run-01_bold.nii");
        Text("dataset_description.json", "{}");
        Text("task-a_bold.json", """{"RepetitionTime": 3}""");
        Text("task-b_bold.json", """{"RepetitionTime": 9}""");
        Text("sub-01/func/sub-01_task-a_run-01_bold.json", """{"EchoTime": 0.03}""");
        Assert.Equal(3, BoldRun.Load(bold).RepetitionTime);

        Text("sub-01/sub-01_task-a_bold.json", """{"RepetitionTime": 1.5}""");
        Assert.Equal(1.5, BoldRun.Load(bold).RepetitionTime);
    }

    [Fact]
    public void A_broken_sidecar_is_named()
    {
        Text("bold.json", "{\n\"RepetitionTime\": 2,5}");
        Refused(() => BoldRun.Load(Write(2, Seconds)), "bold.json", "line 2");
    }

    [DataFact]
    public void The_localizer_needs_its_time_given() =>
        Refused(() => BoldRun.Load(SharedData.Path("localizer/bold.nii.gz")), "not trusted");

    private string Write(double step, byte unit, string name = "bold.nii") =>
        new TestImage(3, 3, 3, 6) { PixDim = [1, 2, 2, 2, step], Units = (byte)(2 | unit) }.Write(Folder[name]);
}
