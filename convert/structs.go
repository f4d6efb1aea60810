package convert

import (
	"cmp"
	"encoding"
	"encoding/hex"
	"errors"
	"fmt"
	"iter"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/record"
)

// This file moves records into structs and out of them.

// Decode stores the values of r in the struct that v points to. An exported field takes the column of its own
// name, or of the name in its tag. Letter case and punctuation do not count:
//
//	OnHand  int     // the column ON-HAND, on_hand or OnHand
//	Balance float64 `forthstr:"saldo"`
//	Note    string  `forthstr:"-"` // no column
//
// A field with no column is an error, and an unused record is [ErrUnused]. A field may be a string, a bool, an
// integer, a float, a []byte for [record.Bytes], a [time.Time] for a date, or an [encoding.TextUnmarshaler]. A
// number with decimals needs a float or a string. An empty value is the zero value.
func (r Record) Decode(v any) error {
	target := reflect.ValueOf(v)
	if target.Kind() != reflect.Pointer || target.Elem().Kind() != reflect.Struct {
		return fmt.Errorf("convert: Decode needs a pointer to a struct, not %T", v)
	}
	if r.Values == nil {
		return ErrUnused
	}
	columns := make([]string, len(r.Values))
	for i, value := range r.Values {
		columns[i] = value.Field.Name
	}
	for f := range structFields(target.Elem()) {
		i, err := indexOfName(columns, f.name)
		if err != nil {
			return fmt.Errorf("convert: the layout has %w; name a column in the tag of that field, or tag it `forthstr:\"-\"`", err)
		}
		if value := r.Values[i]; setFrom(f.Value, value) != nil {
			message := fmt.Sprintf("field %s: %s does not fit a %s", value.Field.Name, fault.Quote([]byte(value.String())), f.Type())
			return &Error{Code: ErrOutOfRange, Message: message, Offset: r.Offset, Number: r.Number, Unit: Records.String()}
		}
	}
	return nil
}

// ErrUnused is the error of [Record.Decode] for a record that was never filled in.
var ErrUnused = errors.New("convert: the record is unused")

// Encode writes a struct, or a pointer to one, which must have each field of the layout. It is the
// reverse of [Record.Decode].
func (w *RecordWriter) Encode(v any) error {
	source := reflect.Indirect(reflect.ValueOf(v))
	if source.Kind() != reflect.Struct {
		return fmt.Errorf("convert: Encode needs a struct, not %T", v)
	}
	fields := slices.Collect(structFields(source))
	names := make([]string, len(fields))
	for i, f := range fields {
		names[i] = f.name
	}
	row := make([]string, len(w.columns))
	for i, column := range w.columns {
		at, err := indexOfName(names, column.Name)
		if err != nil {
			return fmt.Errorf("convert: %T has %w", v, err)
		}
		if own, _ := indexOfName(w.names(), names[at]); own != i {
			return fmt.Errorf("convert: %T has no field for %s alone", v, column.Name)
		}
		if row[i], err = textOf(fields[at].Value); err != nil {
			return fmt.Errorf("convert: field %s: %w", column.Name, err)
		}
	}
	return w.WriteRow(row)
}

func (w *RecordWriter) names() (names []string) {
	for _, column := range w.columns {
		names = append(names, column.Name)
	}
	return names
}

// indexOfName finds a name in any letter case or, failing that, the only one with the same letters and digits.
func indexOfName(names []string, name string) (int, error) {
	if i := slices.IndexFunc(names, func(other string) bool { return strings.EqualFold(other, name) }); i >= 0 {
		return i, nil
	}
	isAlike := func(other string) bool { return strings.EqualFold(withoutPunctuation(other), withoutPunctuation(name)) }
	i := slices.IndexFunc(names, isAlike)
	if i < 0 {
		return -1, errors.New("no field " + name)
	}
	if slices.ContainsFunc(names[i+1:], isAlike) {
		return -1, errors.New("several fields like " + name)
	}
	return i, nil
}

func withoutPunctuation(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return -1
	}, name)
}

type structField struct {
	reflect.Value
	name string
}

// structFields yields the exported fields, with those of embedded structs.
func structFields(s reflect.Value) iter.Seq[structField] {
	return func(yield func(structField) bool) {
		for _, f := range reflect.VisibleFields(s.Type()) {
			tag := f.Tag.Get("forthstr")
			value, err := s.FieldByIndexErr(f.Index) // it fails behind a nil pointer
			isPlain := f.IsExported() && !f.Anonymous && err == nil
			if isPlain && tag != "-" && !yield(structField{value, cmp.Or(tag, f.Name)}) {
				return
			}
		}
	}
}

var errNoSuchType = errors.New("its type holds no value of a record")

func setFrom(field reflect.Value, v record.Value) (err error) {
	text := v.String()
	if text == "" {
		field.SetZero()
		return nil
	}
	switch p := field.Addr().Interface().(type) {
	case *time.Time:
		*p, err = time.Parse(time.DateOnly, text)
		return err
	case encoding.TextUnmarshaler:
		return p.UnmarshalText([]byte(text))
	case *[]byte:
		*p, err = hex.DecodeString(strings.ReplaceAll(text, " ", ""))
		return err
	}
	switch text = cmp.Or(strings.TrimSpace(text), "0"); {
	case field.Kind() == reflect.String:
		field.SetString(v.String())
	case field.Kind() == reflect.Bool:
		var is bool
		is, err = strconv.ParseBool(text)
		field.SetBool(is)
	case field.CanInt():
		var n int64
		n, err = strconv.ParseInt(text, 10, field.Type().Bits())
		field.SetInt(n)
	case field.CanUint():
		var n uint64
		n, err = strconv.ParseUint(text, 10, field.Type().Bits())
		field.SetUint(n)
	case field.CanFloat():
		var x float64
		x, err = strconv.ParseFloat(text, field.Type().Bits())
		field.SetFloat(x)
	default:
		err = errNoSuchType
	}
	return err
}

func textOf(field reflect.Value) (string, error) {
	switch v := field.Interface().(type) {
	case time.Time:
		if v.IsZero() {
			return "", nil
		}
		return v.Format(time.DateOnly), nil
	case encoding.TextMarshaler:
		text, err := v.MarshalText()
		return string(text), err
	case []byte:
		return hex.EncodeToString(v), nil
	}
	switch {
	case field.Kind() == reflect.String:
		return field.String(), nil
	case field.Kind() == reflect.Bool:
		return strconv.FormatBool(field.Bool()), nil
	case field.CanInt():
		return strconv.FormatInt(field.Int(), 10), nil
	case field.CanUint():
		return strconv.FormatUint(field.Uint(), 10), nil
	case field.CanFloat():
		return strconv.FormatFloat(field.Float(), 'f', -1, field.Type().Bits()), nil
	}
	return "", errNoSuchType
}
