namespace FmriBayes;

/// <summary>
/// Makes a type show as a picture or a table when it ends a notebook cell. .NET Interactive knows this attribute by
/// its name alone, so nothing refers to that package. The drawing is in Reports, which the lower libraries cannot
/// name; where Reports is absent, the notebook's own display is kept.
/// </summary>
[AttributeUsage(AttributeTargets.Class)]
internal sealed class TypeFormatterSourceAttribute : Attribute
{
    public Type? FormatterSourceType { get; } = Type.GetType("FmriBayes.Reports.NotebookFormatter, FmriBayes.Reports");
}
