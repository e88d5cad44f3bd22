using System.Globalization;
using System.Text.RegularExpressions;

namespace Ridgeline.Files;

/// <summary>One matrix as a table of text, separated by commas, semicolons, tabs or spaces. Titles, headers and empty rows are skipped.</summary>
internal static partial class CsvMatrix
{
    private sealed record Row(string Place, string[] Cells);

    public static StoredArray Read(string text, string path)
    {
        string[] lines = text.ReplaceLineEndings("\n").Split('\n');
        char separator = ChooseSeparator(lines);
        List<Row> table = [];
        string[] heading = [];
        foreach ((int index, string line) in lines.Index())
        {
            if (string.IsNullOrWhiteSpace(line) || IsComment(line))
                continue;
            string[] cells = Split(line, separator);
            if (cells.Length == 0)
                continue;
            if (table.Count == 0 && !StandsOverLabels(heading, cells) && (IsHeading(cells) || IsNumberedHeading(cells)))
                heading = cells;
            else
                table.Add(new Row($"{path}:{index + 1}", cells));
        }
        if (table.Count == 0)
            throw new InputException($"{path}: the file holds no numbers, and is not JSON, MAT, Octave text or .npz.");

        bool hasLabels = StandsOverLabels(heading, table[0].Cells);
        double[][] rows = ReadRows(table, firstColumn: hasLabels ? 1 : 0, separator);
        string name = Path.GetFileNameWithoutExtension(path);
        int columns = rows[0].Length;
        return new StoredArray(name, rows.Length, columns, Decode)
        {
            IsFlat = rows.Length == 1,
            MayHaveHeader = !hasLabels && table.Count > 1 && CountsFromZero(table[0].Cells),
        };

        double[] Decode() => DenseEntries.FromRows(rows.Length, columns, [.. rows.SelectMany(row => row)]);
    }

    private static double[][] ReadRows(List<Row> table, int firstColumn, char separator)
    {
        var marks = new DecimalMarks(table.SelectMany(row => row.Cells.Skip(firstColumn)), separator);
        int width = table[0].Cells.Length;
        return [.. table.Select(Read)];

        double[] Read(Row row)
        {
            if (row.Cells.Length != width)
                throw new InputException(
                    $"{row.Place}: this row has {row.Cells.Length} entries, but the first has {width}."
                );
            return
            [
                .. row
                    .Cells.Index()
                    .Skip(firstColumn)
                    .Select(cell => marks.Read(cell.Item, $"{row.Place}: column {cell.Index + 1}")),
            ];
        }
    }

    // R and pandas leave the header's cell above the rows' labels empty.
    private static bool StandsOverLabels(string[] heading, string[] row) =>
        heading is ["", ..] && heading.Length == row.Length && row[0].Length > 0 && StartsWithNumber(row[^1]);

    // pandas numbers the columns that have no names.
    private static bool CountsFromZero(IEnumerable<string> cells) =>
        cells.Index().All(cell => cell.Item == cell.Index.ToString(CultureInfo.InvariantCulture));

    private static bool IsNumberedHeading(string[] cells) => cells[0].Length == 0 && CountsFromZero(cells.Skip(1));

    // A row of numbers decides the separator, since a title may hold anything.
    private static char ChooseSeparator(string[] lines)
    {
        IEnumerable<string> numberRows = lines.Select(line => line.Trim(' ')).Where(StartsWithNumber);
        if (!numberRows.Any())
            numberRows = lines.Where(line => !IsComment(line));
        string sample = numberRows.LastOrDefault(line => line.AsSpan().ContainsAny("\t;,")) ?? "";
        char separator = CsvReader.SeparatorOf(sample);
        bool lacksSeparatingCommas = !sample.Contains(',') || SpacedDecimalCommas().IsMatch(sample);
        if (separator == ',' && lacksSeparatingCommas)
            return ' ';
        return separator;
    }

    private static bool StartsWithNumber(string line) => line.TrimStart('"', '-', '+', '.') is [>= '0' and <= '9', ..];

    private static bool IsComment(string line)
    {
        bool namesSeparator = line.StartsWith("sep=", StringComparison.OrdinalIgnoreCase);
        bool startsWithMark = line.TrimStart() is ['#' or '%', ..];
        return namesSeparator || (startsWithMark && !SpreadsheetError().IsMatch(line));
    }

    // A heading starts with a word. A row that starts with a number is data, and any fault in it is reported.
    private static bool IsHeading(string[] cells)
    {
        string first = cells.First(cell => cell.Length > 0);
        if (!char.IsLetter(first[0]) || NonFinite().IsMatch(first))
            return false;

        // One word before several numbers is a row of data whose first cell is wrong.
        int numbers = cells.Count(cell => double.TryParse(cell, CultureInfo.InvariantCulture, out _));
        return cells.Length < 3 || numbers < cells.Length - 1;
    }

    // Without the empty cells at the end.
    private static string[] Split(string line, char separator)
    {
        List<string> cells = CsvReader.Split(line.Trim(' '), separator).ConvertAll(cell => cell.Trim('"'));
        if (separator == ' ')
            cells.RemoveAll(cell => cell.Length == 0);
        return [.. cells.Take(cells.FindLastIndex(cell => cell.Length > 0) + 1)];
    }

    [GeneratedRegex(@"^[^.]*[0-9] +-?[0-9][^.]*$", RegexOptions.NonBacktracking)]
    private static partial Regex SpacedDecimalCommas();

    [GeneratedRegex("^(nan?|n/a|null|none|inf(inity)?)$", RegexOptions.IgnoreCase)]
    private static partial Regex NonFinite();

    // #DIV/0!, #N/A, #NAME? and their translations look like comments, but stand for a cell.
    [GeneratedRegex(@"^\s*#(N/[ADV]|NV|[\p{Lu}¡¿/0]+[!?])([\s,;]|$)")]
    private static partial Regex SpreadsheetError();
}
