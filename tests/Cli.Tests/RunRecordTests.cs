using System.Text.Json;
using System.Text.Json.Nodes;

namespace FmriBayes.Cli.Tests;

public sealed class RunRecordTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    // Users' scripts read these keys. Adding one is fine; any other change needs a new format version.
    [Fact]
    public void Format_version_1_keeps_its_keys_and_their_types()
    {
        Outcome.Of(SmallScan.Detect(folder)).Succeeds();
        JsonObject json = Outcome.Record(folder["out"]);

        Assert.Equal(1, (int)json["format_version"]!);
        Assert.Equal(
            "format_version:Number tool:String tool_version:String command:String inputs:Array settings:Object "
            + "parameters:Object results:Object warnings:Array outputs:Array",
            Shape(json));
        Assert.Equal("role:String path:String bytes:Number modified:String", Shape(json["inputs"]![0]));
        Assert.Equal(
            "mask_voxels:Number active_voxels:Number clusters:Number threshold:Number converged:Null sweeps:Null "
            + "contrast:String degrees_of_freedom:Number runs:Array",
            Shape(json["results"]));
        Assert.Equal("scans:Number tr:Number events:Number confounds:Array", Shape(json["results"]!["runs"]![0]));
    }

    [Fact]
    public void Settings_hold_the_defaults_as_well_as_what_was_given()
    {
        Outcome.Of([.. SmallScan.Detect(folder), "--smooth", "4.5"]).Succeeds();
        JsonObject settings = Outcome.Record(folder["out"])["settings"]!.AsObject();
        settings.Remove("bold");
        settings.Remove("events");

        JsonNode? expected = JsonNode.Parse("""
            {"method": "glm", "fdr": 0.05, "two-sided": false, "seed": 0, "confounds": [], "tr": null, "mask": null,
             "smooth": 4.5, "confound-columns": [], "condition-column": null, "amplitude-column": null,
             "noise": "ar1", "hrf": "spm", "drift": "cosine", "drift-cutoff": 128, "scan-timing": 0.5,
             "contrast": "face - house"}
            """);
        Assert.True(JsonNode.DeepEquals(expected, settings), settings.ToJsonString());
    }

    [Fact]
    public void A_warning_reaches_standard_error_the_record_and_the_report()
    {
        Outcome outcome = Outcome.Of([.. SmallScan.Detect(folder), "--tr", "2.1"]).Succeeds();

        const string Conflict = "the header gives 2 s";
        Assert.Empty(outcome.Output);
        Assert.Contains(Conflict, outcome.Error);
        Assert.Contains(Conflict, Outcome.Record(folder["out"])["warnings"]![0]!.ToString());
        Assert.Contains(Conflict, File.ReadAllText(folder["out/report.html"]));
    }

    private static string Shape(JsonNode? json) => string.Join(
        ' ', json!.AsObject().Select(pair => $"{pair.Key}:{pair.Value?.GetValueKind() ?? JsonValueKind.Null}"));
}
