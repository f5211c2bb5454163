//! From the typed entities to code that serves them all alike.

use std::marker::PhantomData;

use async_trait::async_trait;
use sea_orm::sea_query::{Expr, SelectStatement};
use sea_orm::*;

use super::{Change, Error, Kind, Operation, Row, lifecycle};
use crate::policy::{self, Caller};

/// What every entity here has.
pub trait Record:
    EntityTrait<Model: Sync + IntoActiveModel<Self::ActiveModel>, ActiveModel: Send + Sync>
{
    const KIND: Kind;

    fn row(model: Self::Model) -> Row;

    fn model(row: &Row) -> Option<&Self::Model>;

    fn change(active: &mut Self::ActiveModel) -> Change<'_>;

    /// Like `find`, but of the rows that the policy lets `caller` list.
    fn find_for(caller: &Caller) -> Result<Select<Self>, Error> {
        Ok(Self::find().filter(policy::allow(caller, Operation::List, Self::KIND)?))
    }
}

/// Declares `Kind`, `Row` and `Change`, with a variant for each entity.
macro_rules! records {
    ($($variant:ident = $module:ident,)*) => {
        /// A type of the schemas.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Kind { $($variant,)* }

        /// A row of any type.
        #[derive(Debug, Clone, serde::Serialize)]
        #[serde(untagged)]
        #[non_exhaustive]
        pub enum Row { $($variant(entity::$module::Model),)* }

        /// A row that is about to be created, updated or deleted.
        #[derive(Debug)]
        #[non_exhaustive]
        pub enum Change<'a> { $($variant(&'a mut entity::$module::ActiveModel),)* }

        impl Kind {
            pub(crate) fn meta(self) -> &'static meta::Type {
                match self { $(Kind::$variant => &entity::$module::TYPE,)* }
            }
        }

        impl Row {
            pub fn kind(&self) -> Kind {
                match self { $(Row::$variant(_) => Kind::$variant,)* }
            }

            pub(crate) fn value(&self, field_index: usize) -> sea_orm::Value {
                match self { $(Row::$variant(model) => sea_orm::ModelTrait::get(model, record::column::<entity::$module::Entity>(field_index)),)* }
            }
        }

        $(
            impl Record for entity::$module::Entity {
                const KIND: Kind = Kind::$variant;

                fn row(model: Self::Model) -> Row {
                    Row::$variant(model)
                }

                #[allow(irrefutable_let_patterns)]
                fn model(row: &Row) -> Option<&Self::Model> {
                    if let Row::$variant(model) = row { Some(model) } else { None }
                }

                fn change(active: &mut Self::ActiveModel) -> Change<'_> {
                    Change::$variant(active)
                }
            }

            #[async_trait::async_trait]
            impl sea_orm::ActiveModelBehavior for entity::$module::ActiveModel {
                async fn before_save<C: sea_orm::ConnectionTrait>(self, db: &C, insert: bool) -> Result<Self, sea_orm::DbErr> {
                    Ok(lifecycle::before_save::<Self::Entity>(db, &Default::default(), self, insert).await?)
                }

                async fn after_save<C: sea_orm::ConnectionTrait>(model: entity::$module::Model, db: &C, insert: bool) -> Result<entity::$module::Model, sea_orm::DbErr> {
                    lifecycle::after(db, &Default::default(), Operation::of_save(insert), &Row::$variant(model.clone())).await?;
                    Ok(model)
                }

                async fn before_delete<C: sea_orm::ConnectionTrait>(self, db: &C) -> Result<Self, sea_orm::DbErr> {
                    let whole = lifecycle::completed::<Self::Entity>(db, self).await?;
                    Ok(lifecycle::before_delete::<Self::Entity>(db, &Default::default(), whole).await?)
                }

                async fn after_delete<C: sea_orm::ConnectionTrait>(self, db: &C) -> Result<Self, sea_orm::DbErr> {
                    if let Ok(model) = sea_orm::TryIntoModel::try_into_model(self.clone()) {
                        lifecycle::after(db, &Default::default(), Operation::Delete, &Row::$variant(model)).await?;
                    }
                    Ok(self)
                }
            }
        )*
    };
}

pub(crate) use records;

impl Row {
    pub(crate) fn values(&self, fields: &[usize]) -> Vec<Value> {
        fields.iter().map(|&field_index| self.value(field_index)).collect()
    }

    pub(crate) fn key(&self) -> Vec<Value> {
        self.values(self.kind().meta().key)
    }
}

pub(crate) fn column<E: EntityTrait>(field_index: usize) -> E::Column {
    E::Column::iter().nth(field_index).expect("the fields of a type are its columns")
}

/// A relation to rows that hold the key.
pub(crate) fn owning(relation: impl Into<RelationDef>, is_unique: bool) -> RelationDef {
    RelationDef {
        rel_type: if is_unique { RelationType::HasOne } else { RelationType::HasMany },
        is_owner: true,
        ..relation.into()
    }
}

/// The table of one entity, for code that does not know which.
#[async_trait]
pub(crate) trait Access: Sync {
    fn select(&self) -> SelectStatement;

    fn decode(&self, result: &QueryResult) -> Result<Row, DbErr>;

    /// A value for a field, with the cast that its column needs.
    fn bind(&self, field_index: usize, value: Value) -> Expr;

    /// Creates a row or updates `old`, with the hook before it.
    async fn save(
        &self,
        db: &DatabaseTransaction,
        caller: &Caller,
        old: Option<&Row>,
        values: Vec<(usize, Value)>,
    ) -> Result<Row, Error>;

    async fn delete(
        &self,
        db: &DatabaseTransaction,
        caller: &Caller,
        row: &Row,
    ) -> Result<(), Error>;
}

pub(crate) struct Table<E>(PhantomData<E>);

impl<E: Record> Table<E> {
    pub(crate) const NEW: Table<E> = Table(PhantomData);

    fn active(row: Option<&Row>) -> E::ActiveModel {
        match row.and_then(E::model) {
            Some(model) => model.clone().into_active_model(),
            None => ActiveModelTrait::default(),
        }
    }
}

#[async_trait]
impl<E: Record> Access for Table<E> {
    fn select(&self) -> SelectStatement {
        E::find().into_query()
    }

    fn decode(&self, result: &QueryResult) -> Result<Row, DbErr> {
        E::Model::from_query_result(result, "").map(E::row)
    }

    fn bind(&self, field_index: usize, value: Value) -> Expr {
        column::<E>(field_index).save_as(Expr::val(value))
    }

    async fn save(
        &self,
        db: &DatabaseTransaction,
        caller: &Caller,
        old: Option<&Row>,
        values: Vec<(usize, Value)>,
    ) -> Result<Row, Error> {
        let mut active = Self::active(old);
        for (field_index, value) in values {
            active.try_set(column::<E>(field_index), value)?;
        }
        let active = lifecycle::before_save::<E>(db, caller, active, old.is_none()).await?;
        let saved = match old {
            None => E::insert(active.clone()).exec_with_returning(db).await,
            Some(_) => E::update(active.clone()).exec(db).await,
        };
        let row = E::row(saved.map_err(|cause| lifecycle::explained(E::KIND, cause))?);
        lifecycle::expect_exact::<E>(&active, &row)?;
        Ok(row)
    }

    async fn delete(
        &self,
        db: &DatabaseTransaction,
        caller: &Caller,
        row: &Row,
    ) -> Result<(), Error> {
        let active = lifecycle::before_delete::<E>(db, caller, Self::active(Some(row))).await?;
        E::delete(active).exec(db).await?;
        Ok(())
    }
}
