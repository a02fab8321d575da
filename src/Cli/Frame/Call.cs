using System.CommandLine;
using System.CommandLine.Parsing;
using System.Text.Json.Nodes;
using FmriBayes.Imaging;

namespace FmriBayes.Cli;

/// <summary>
/// One use of a command. It remembers which options were read: those are the settings in run.json, and any other that
/// the user gave is one that nothing honoured.
/// </summary>
internal sealed class Call(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
{
    private readonly HashSet<Option> read = [];

    public string Command => parsed.CommandResult.Command.Name;

    public Terminal Terminal => terminal;

    public CancellationToken Cancellation => cancellation;

    public int Threads => Peek(Flag.Threads);

    /// <summary>Each option read so far, without its hyphens, and its value.</summary>
    public JsonObject Settings { get; } = [];

    /// <summary>The files behind the input options read so far.</summary>
    public List<InputFile> Inputs { get; } = [];

    public bool Has(Option option) => parsed.GetResult(option) is { Implicit: false };

    /// <summary>Reads an option that bears on the results.</summary>
    public T Get<T>(Option<T> option)
    {
        T value = parsed.GetValue(option)!;
        string name = option.Name.TrimStart('-');
        if (read.Add(option) && option is InputOption<T>)
        {
            string[] paths = value as string[] ?? (value is string path ? [path] : []);
            Inputs.AddRange(paths.SelectMany(path => InputFile.Behind(name, path)));
        }

        Settings[name] = Json(value);
        return value;
    }

    /// <summary>Reads an option that may be left out, and records the value that stands in for it.</summary>
    public T Get<T>(Option<T?> option, T fallback)
        where T : struct
    {
        T value = Get(option) ?? fallback;
        Settings[option.Name.TrimStart('-')] = Json(value);
        return value;
    }

    public T Get<T>(Argument<T> argument)
    {
        T value = Peek(argument);
        Settings[argument.Name.ToLowerInvariant()] = Json(value);
        return value;
    }

    /// <summary>Reads an option that has no bearing on the results, and so is no setting.</summary>
    public T Peek<T>(Option<T> option)
    {
        read.Add(option);
        return parsed.GetValue(option)!;
    }

    public T Peek<T>(Argument<T> argument) => parsed.GetValue(argument)!;

    /// <summary>Refuses an option that was given and has not been read. Call it before the slow work.</summary>
    /// <param name="subject">What would have to honour it, such as "--method glm".</param>
    /// <param name="among">The options to check; all if not given.</param>
    public void RefuseUnread(string subject, IEnumerable<Option>? among = null)
    {
        foreach (OptionResult given in parsed.CommandResult.Children.OfType<OptionResult>())
        {
            Option option = given.Option;
            if (!given.Implicit && !read.Contains(option) && option != Flag.Threads && option != Flag.Out
                && among?.Contains(option) != false)
            {
                throw new InputException($"{subject} cannot honour {option.Name}. Leave it out.");
            }
        }
    }

    private static JsonNode? Json(object? value) => value switch
    {
        null => null,
        bool flag => flag,
        int number => number,
        double number => RunRecord.Number(number),
        Array items => new JsonArray([.. items.Cast<object>().Select(Json)]),
        _ => value.ToString(),
    };
}
