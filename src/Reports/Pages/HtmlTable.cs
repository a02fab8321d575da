using System.Text;

namespace FmriBayes.Reports;

internal static class HtmlTable
{
    public static string Write(IReadOnlyList<string> columns, List<IReadOnlyList<string>> rows)
    {
        var numeric = new bool[columns.Count];
        for (int column = 0; column < numeric.Length; column++)
        {
            numeric[column] = rows.TrueForAll(row => column >= row.Count || LooksNumeric(row[column]));
        }

        var html = new StringBuilder("<table><thead>");
        WriteRow("th", columns);
        html.Append("</thead><tbody>\n");
        rows.ForEach(row => WriteRow("td", row));
        return html.Append("</tbody></table>").ToString();

        void WriteRow(string tag, IReadOnlyList<string> cells)
        {
            html.Append("<tr>");
            for (int column = 0; column < cells.Count; column++)
            {
                string style = column < numeric.Length && numeric[column] ? " class=\"number\"" : "";
                html.Append("<" + tag + style + ">" + Markup.Escape(cells[column]) + "</" + tag + ">");
            }

            html.Append("</tr>\n");
        }
    }

    private static bool LooksNumeric(string cell) =>
        cell is "" or "n/a" || (cell.Length <= 28 && (char.IsAsciiDigit(cell[0]) || "+-−<>[(∞".Contains(cell[0])));
}
