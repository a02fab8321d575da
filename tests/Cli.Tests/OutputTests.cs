using FmriBayes.Imaging;

namespace FmriBayes.Cli.Tests;

/// <summary>No failure leaves a folder that looks finished, or harms earlier results or the inputs.</summary>
public sealed class OutputTests : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly string[] detect;

    public OutputTests() => detect = SmallScan.Detect(folder);

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_first_run_that_fails_or_is_interrupted_leaves_no_folder()
    {
        Outcome.Of([.. detect[..^1], "cat"]).IsRefused("cat");
        Assert.Equal(130, Outcome.Of(new CancellationToken(true), detect).Code);
        Assert.False(Directory.Exists(folder["out"]));
    }

    [Fact]
    public void A_later_run_that_fails_or_is_interrupted_changes_nothing()
    {
        Outcome.Of(detect).Succeeds();
        string[] before = Outcome.Snapshot(folder.Root);
        Outcome.Of([.. detect[..^1], "cat"]).IsRefused("cat");
        Assert.Equal(130, Outcome.Of(new CancellationToken(true), [.. detect, "--smooth", "5"]).Code);
        Assert.Equal(before, Outcome.Snapshot(folder.Root));
    }

    [Fact]
    public void A_later_run_removes_the_results_that_it_does_not_have_and_keeps_the_files_of_the_user()
    {
        Outcome.Of(detect).Succeeds();
        File.WriteAllText(folder["out/notes.txt"], "mine");
        Outcome.Of([.. detect[..^1], "face; house"]).Succeeds();
        Assert.Equal(
            "active.nii.gz clusters.tsv design.tsv mask.nii.gz notes.txt report.html run.json score.nii.gz z.nii.gz",
            string.Join(' ', Directory.GetFileSystemEntries(folder["out"]).Select(Path.GetFileName).Order()));
    }

    [Fact]
    public void An_input_or_a_file_of_the_user_is_never_replaced()
    {
        Mask.Full(SmallScan.Grid).Save(folder["out/mask.nii.gz"]);
        Outcome.Of(detect).IsRefused("mask.nii.gz", "not from an earlier run");

        File.Delete(folder["out/mask.nii.gz"]);
        Outcome.Of(detect).Succeeds();
        string[] before = Outcome.Snapshot(folder["out"]);
        Outcome.Of([.. detect, "--mask", folder["out/../out/mask.nii.gz"]]).IsRefused("mask.nii.gz", "an input");
        Outcome.Of("detect", "--zmap", folder["out/t.nii.gz"], "--out", folder["out"])
            .IsRefused("t.nii.gz", "an input");
        Assert.Equal(before, Outcome.Snapshot(folder["out"]));
    }

    [Fact]
    public void The_draft_of_a_killed_run_is_cleared_away()
    {
        Outcome.Of(detect).Succeeds();
        string[] before = Outcome.Snapshot(folder["out"]);
        File.WriteAllText(folder["out/.run.json.lock"], "");
        Directory.CreateDirectory(folder["out/.run.json.draft"]);
        File.WriteAllText(folder["out/.run.json.draft/half.nii"], "");
        Outcome.Of(detect).Succeeds();
        Assert.Equal(before, Outcome.Snapshot(folder["out"]));
    }

    [Fact]
    public void Results_that_a_kill_left_half_moved_are_put_in_place_by_the_next_run()
    {
        Outcome.Of([.. detect[..^1], "face; house"]).Succeeds();
        string[] whole = Outcome.Snapshot(folder["out"]);
        Directory.Move(folder["out"], folder["newer"]);
        Outcome.Of(detect).Succeeds();
        Directory.Move(folder["newer"], folder["out/.run.json.ready"]);
        File.Move(folder["out/run.json"], folder["out/.run.json.ready/.earlier"]);
        File.Move(folder["out/.run.json.ready/active.nii.gz"], folder["out/active.nii.gz"], overwrite: true);

        Outcome.Of([.. detect[..^1], "cat"]).IsRefused("cat");
        Assert.Equal(whole, Outcome.Snapshot(folder["out"]));
    }

    [Fact]
    public void Two_runs_cannot_write_to_one_folder()
    {
        Directory.CreateDirectory(folder["out"]);
        using var other =
            new FileStream(folder["out/.run.json.lock"], FileMode.Create, FileAccess.Write, FileShare.None);
        Outcome.Of(detect).IsRefused("another run");
    }

    [Fact]
    public void A_name_stays_text_in_the_report_and_the_design()
    {
        const string Name = "=<i>face";
        File.WriteAllText(folder["events.tsv"], File.ReadAllText(folder["events.tsv"]).Replace("face", Name));
        Outcome.Of([.. detect[..^1], $"'{Name}' - house"]).Succeeds();
        Assert.StartsWith($"'{Name}\thouse\t", File.ReadAllText(folder["out/design.tsv"]));
        Assert.DoesNotContain("<i>", File.ReadAllText(folder["out/report.html"]));
        Assert.Contains("&lt;i&gt;face", File.ReadAllText(folder["out/report.html"]));
    }
}
