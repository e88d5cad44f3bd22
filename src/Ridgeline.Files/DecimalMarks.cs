using System.Text.RegularExpressions;

namespace Ridgeline.Files;

/// <summary>Reads the numbers of one table. In 1,234 or 1.234 the mark may group thousands, which the other cells tell.</summary>
internal sealed partial class DecimalMarks
{
    private readonly bool _pointIsDecimal;
    private readonly bool _commaIsDecimal;
    private readonly char _separator;

    public DecimalMarks(IEnumerable<string> cells, char separator)
    {
        _separator = separator;
        foreach (string cell in cells.Where(cell => !Grouped().IsMatch(cell)))
        {
            int point = cell.LastIndexOf('.');
            int comma = cell.LastIndexOf(',');
            _pointIsDecimal |= point > comma;
            _commaIsDecimal |= comma > point;
        }
    }

    /// <exception cref="InputException">The cell is no number, or may be either of two.</exception>
    public double Read(string cell, string place)
    {
        if (cell.Length == 0)
            throw new InputException($"{place}: the cell is empty.");
        if (IsAmbiguous(cell))
        {
            throw new InputException(
                $"{place}: '{Spelling.Shorten(cell)}' may hold a decimal mark or a thousands separator. "
                    + "Write all numbers with a decimal point, and without thousands separators."
            );
        }
        if (!CsvReader.TryNumber(WithoutGroups(cell), out double value))
            throw new InputException($"{place}: '{Spelling.Shorten(cell)}' is not a finite real number.");
        return value;
    }

    // Without other evidence a point is a decimal mark, and so is a comma between semicolons.
    private bool IsAmbiguous(string cell)
    {
        if (!Grouped().IsMatch(cell) || _pointIsDecimal != _commaIsDecimal)
            return false;
        return _pointIsDecimal || (cell.Contains(',') && _separator != ';');
    }

    private string WithoutGroups(string cell)
    {
        if (_pointIsDecimal == _commaIsDecimal)
            return cell;
        char decimalMark = _pointIsDecimal ? '.' : ',';
        string groupMark = _pointIsDecimal ? "," : ".";
        return Grouped().IsMatch(cell.Split(decimalMark)[0]) ? cell.Replace(groupMark, "") : cell;
    }

    [GeneratedRegex(@"^[-+\u2212]?[1-9][0-9]{0,2}((,[0-9]{3})+|(\.[0-9]{3})+)$")]
    private static partial Regex Grouped();
}
