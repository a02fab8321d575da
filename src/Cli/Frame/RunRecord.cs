using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace FmriBayes.Cli;

/// <summary>What run.json says. Within a format version, keys may be added but never renamed or removed.</summary>
internal sealed class RunRecord(Call call)
{
    private const int FormatVersion = 1;
    private const string ToolName = "fmribayes";
    private readonly List<string> warnings = [];

    public string Command => call.Command;

    public JsonObject Settings { get; } = call.Settings.DeepClone().AsObject();

    public List<InputFile> Inputs { get; } = [.. call.Inputs];

    /// <summary>What the method learned.</summary>
    public IReadOnlyDictionary<string, double> Parameters { get; set; } = new Dictionary<string, double>();

    /// <summary>What was found, in brief.</summary>
    public JsonObject Results { get; } = [];

    public IReadOnlyList<string> Warnings => warnings;

    /// <summary>JSON has no NaN or infinity, so those become text.</summary>
    public static JsonNode Number(double value) =>
        double.IsFinite(value) ? value : value.ToString(CultureInfo.InvariantCulture);

    /// <summary>A file that this tool wrote, or null if it is absent or another's.</summary>
    public static JsonObject? Read(string path)
    {
        try
        {
            return File.Exists(path) && JsonNode.Parse(File.ReadAllBytes(path)) is JsonObject json
                && json["tool"]?.ToString() == ToolName ? json : null;
        }
        catch (Exception failure) when (failure is JsonException or ArgumentException or FileNotFoundException)
        {
            return null;
        }
    }

    /// <summary>The names of the files that a record lists, leaving out any that lead out of its folder.</summary>
    public static string[] Outputs(JsonObject? json) => [.. (json?["outputs"] as JsonArray ?? [])
        .Select(name => name?.ToString() ?? "")
        .Where(name => name is not ([] or ['.', ..]) && name == Path.GetFileName(name))];

    public static void Write(string path, JsonObject json) => WholeFile.Write(path, stream =>
    {
        var options = new JsonWriterOptions
        {
            Indented = true,
            NewLine = "\n",
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        };
        using (var writer = new Utf8JsonWriter(stream, options))
        {
            json.WriteTo(writer);
        }

        stream.WriteByte((byte)'\n');
    });

    /// <summary>Prints and keeps the warnings that are new.</summary>
    public void Warn(params IEnumerable<string> messages)
    {
        foreach (string message in messages.Except(warnings).ToList())
        {
            warnings.Add(message);
            call.Terminal.Warn(message);
        }
    }

    /// <summary>The settings that have a value, for a report.</summary>
    public IReadOnlyList<KeyValuePair<string, string>> Facts() =>
    [
        .. from setting in Settings
           let text = setting.Value is JsonArray items ? string.Join(", ", items) : setting.Value?.ToString()
           where !string.IsNullOrEmpty(text)
           select KeyValuePair.Create(setting.Key, text),
        new(ToolName, Tool.Version),
    ];

    /// <summary>The keys that decide the results: two runs that agree in them give the same.</summary>
    public JsonObject Request() => new()
    {
        ["format_version"] = FormatVersion,
        ["tool"] = ToolName,
        ["tool_version"] = Tool.Version,
        ["command"] = Command,
        ["inputs"] = new JsonArray([.. Inputs.Select(input => input.ToJson())]),
        ["settings"] = Settings.DeepClone(),
    };

    /// <summary>The first key of <see cref="Request"/> in which an earlier record differs, or null.</summary>
    public string? DifferenceFrom(JsonObject earlier) =>
        Request().FirstOrDefault(pair => pair.Value?.ToJsonString() != earlier[pair.Key]?.ToJsonString()).Key;

    public JsonObject ToJson(IEnumerable<string> outputs)
    {
        JsonObject json = Request();
        json["parameters"] = new JsonObject(
            Parameters.Select(pair => KeyValuePair.Create(pair.Key, (JsonNode?)Number(pair.Value))));
        json["results"] = Results.DeepClone();
        json["warnings"] = new JsonArray([.. warnings.Select(text => (JsonNode)text)]);
        json["outputs"] = new JsonArray([.. outputs.Select(name => (JsonNode)name)]);
        return json;
    }
}
