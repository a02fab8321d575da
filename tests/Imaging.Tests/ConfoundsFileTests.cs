namespace FmriBayes.Imaging.Tests;

public sealed class ConfoundsFileTests : FileTests
{
    private const string Table = "csf\tdvars\tmotion_outlier00\n1.5\tn/a\t0\n2.5\t4\t1\n-3\t8\t0\n";
    private static readonly string[] Motion = ["trans_x", "trans_y", "trans_z", "rot_x", "rot_y", "rot_z"];

    [Theory]
    [InlineData(Table)]
    [InlineData("CSF;DVARS\r\n1,5;n/a\r\n2,5;4\r\n-3;8\r\n")]
    [InlineData("Confounds of run 1\n\n\"\",\"csf\",\"dvars\"\n\"1\",1.5,NA\n\"2\",2.5,4\n\n\"3\",-3,8")]
    [InlineData("csf dvars\n 1.5e0 NaN\n 2.5 4\n -3 8")]
    public void A_gap_in_the_first_row_keeps_the_row_in_any_dialect(string text) =>
        Assert.Equal([[1.5, 2.5, -3], [6, 4, 8]], Read(text, "csf", "dvars").Select(confound => confound.Values));

    [Theory]
    [InlineData("fd\nn/a\n4\n8")]
    [InlineData("fd\tdvars\nn/a\tn/a\n4\t1\n8\t1")]
    public void A_first_row_of_gaps_alone_is_kept_too(string text) =>
        Assert.Equal([6, 4, 8], Read(text, "fd")[0].Values);

    [Fact]
    public void Columns_are_chosen_by_name_pattern_or_set_and_never_all_by_accident()
    {
        Assert.Equal(
            ["dvars", "motion_outlier00"], Read(Table, "DV*", "outliers", "dvars").Select(column => column.Name));
        Assert.Equal(3, Read(Table, "all").Count);
        Refused(() => Read(Table), "--confound-columns", "'csf'");
        Refused(() => Read(Table, "wm_csf"), "no column 'white_matter'");
    }

    [Fact]
    public void A_later_gap_is_refused_only_in_a_chosen_column()
    {
        Assert.Equal(4, Read(Table + "1\tn/a\t0", "csf")[0].Values.Count);
        Refused(() => Read(Table + "1\tn/a\t0", "dvars"), "line 5", "'dvars' is n/a");
    }

    [Theory]
    [InlineData("rp_scan.txt", 1)]
    [InlineData("mc.par", 4)]
    public void Motion_files_of_SPM_and_FSL_name_their_columns_and_expand(string name, double first)
    {
        string path = Text(name, "  1.0e+00  2 3 4 5 6  \n  3.0e+00  4 5 6 7 8  \n -1.0e+00 0 1 2 3 4\n");
        var columns = ConfoundsFile.Read(path, ["motion24"])
            .ToDictionary(column => column.Name, column => column.Values);

        Assert.Equal(6, ConfoundsFile.Read(path).Count);
        Assert.Equal(24, columns.Count);
        Assert.Equal([first, first + 2, first - 2], columns["trans_x"]);
        Assert.Equal([-1, 2, -4], columns["trans_x_derivative1"]);
        Assert.Equal([10, 4, 16], columns["trans_x_derivative1_power2"]);
    }

    [DataFact]
    public void A_table_of_fMRIPrep_gives_motion_alone_unless_more_is_chosen()
    {
        string path = SharedData.Path("confounds/fmriprep_desc-confounds_timeseries.tsv");
        Assert.Equal(Motion, ConfoundsFile.Read(path, warnings: Warnings).Select(column => column.Name));
        Assert.Single(Warnings);

        IReadOnlyList<Confound> chosen = ConfoundsFile.Read(path, ["csf_derivative1", "motion24", "wm_csf"]);
        Assert.Equal((27, 30), (chosen.Count, chosen[0].Values.Count));
        Assert.Equal(-836.1526089027266, chosen[0].Values[1]);
    }

    private IReadOnlyList<Confound> Read(string text, params string[] columns) =>
        ConfoundsFile.Read(Text("confounds.tsv", text), columns, Warnings);
}
